from std_msgs.msg import Int32
from support.live import PATIENCE

from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import Inputs


def test_a_backlog_is_handled_in_the_order_of_sending_and_the_executor_leaves_it_alone(connect):
    session, handled = connect(), []
    inputs = Inputs(session.node)
    publishers = [session.node.create_publisher(Int32, topic, qos.EVENTS) for topic in "ab"]
    for topic in "ab":
        inputs.subscribe(topic, Int32, qos.EVENTS, lambda message: handled.append(message.data))
    assert session.wait(lambda: all(each.get_subscription_count() for each in publishers), PATIENCE)
    for number in range(100):
        publishers[number % 10 == 9].publish(Int32(data=number))
    assert all(each.wait_for_all_acked() for each in publishers)
    assert not session.wait(lambda: handled, 0.1)
    inputs.poll()
    assert handled == list(range(100))
    assert inputs.received == {"a": 90, "b": 10}
