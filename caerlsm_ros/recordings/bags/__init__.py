"""The containers that bags come in.

`indexed` reads MCAP files and ROS 1 bags with rosbags. That needs the index which only a clean
shutdown writes, so `mcap` and `ros1` walk the records of the files that it cannot open: they read
up to a cut, or name the byte at which a file is damaged.
"""
