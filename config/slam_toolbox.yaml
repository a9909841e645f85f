# slam_toolbox as the launch files start it. A params_file overrides any of these.
# The node also works beside its stock settings: docs/robot.md says when these are better.
/**:
  ros__parameters:
    mode: mapping
    map_frame: map
    odom_frame: odom
    base_frame: base_link

    # Closer together than by default: with align off, only nodes are mapped.
    minimum_travel_distance: 0.2
    minimum_travel_heading: 0.1745
    minimum_time_interval: 0.0
    # Makes nodes while turning on the spot, in the versions that know the parameter.
    check_min_dist_and_heading_precisely: true

    # The walls follow a loop closure when the graph is next published, at this interval.
    map_update_interval: 2.0
    resolution: 0.05
    max_laser_range: 20.0
    transform_publish_period: 0.02
    transform_timeout: 0.2
    # Scans wait here for their odometry; the default of 1 loses some.
    scan_queue_size: 10
    enable_interactive_mode: false
    use_map_saver: true
    stack_size_to_use: 40000000

    # With nodes this close, the stock matcher accepts false matches and folds large maps.
    # So: a longer memory, a sharper grid, and more trust in odometry...
    scan_buffer_size: 70
    scan_buffer_maximum_scan_distance: 20.0
    correlation_search_space_dimension: 0.5
    correlation_search_space_resolution: 0.01
    correlation_search_space_smear_deviation: 0.03
    distance_variance_penalty: 0.3
    angle_variance_penalty: 0.349
    minimum_distance_penalty: 0.5
    minimum_angle_penalty: 0.9
    coarse_search_angle_offset: 0.349
    coarse_angle_resolution: 0.0349
    fine_search_angle_offset: 0.00349
    use_response_expansion: true
    use_scan_matching: true
    use_scan_barycenter: true

    # ...and only convincing matches become links and loops.
    link_match_minimum_response_fine: 0.6
    link_scan_maximum_distance: 1.5
    do_loop_closing: true
    loop_search_maximum_distance: 4.0
    loop_search_space_dimension: 8.0
    loop_search_space_resolution: 0.05
    loop_search_space_smear_deviation: 0.03
    loop_match_minimum_chain_size: 10
    loop_match_maximum_variance_coarse: 0.4
    loop_match_minimum_response_coarse: 0.6
    loop_match_minimum_response_fine: 0.7

    solver_plugin: solver_plugins::CeresSolver
    ceres_linear_solver: SPARSE_NORMAL_CHOLESKY
    ceres_preconditioner: SCHUR_JACOBI
    ceres_trust_strategy: LEVENBERG_MARQUARDT
    ceres_loss_function: None
