"""What a robot publishes, as plain records, and ROS messages turned into them."""
