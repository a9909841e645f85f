"""The rules of TF, live and offline: mounts, odometry, localisers and clocks."""
