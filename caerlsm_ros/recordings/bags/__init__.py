"""The containers that bags come in: MCAP, sqlite3 and ROS 1's, whole or cut short."""
