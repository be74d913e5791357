# The plant of "millwright demo". All its machines are simulated.

server:
  name: Millwright demo

machines:
  saw:
    kind: cutter
    manufacturer: Millwright
    model: Flying saw 250
    serial_number: 0123456
    controller: Simulator
    year_of_construction: 2024
    location: Hall 1
    line: Pipe line 1
    strand: 1
    target: Tipping table
    speed: {range: [0, 60], setpoint: 12, tolerance: 0.5, tolerance2: 1.5, min: 2, max: 40}
    measuring_devices:
      FedLength_1: {name: Length fed since the last cut, unit: mm, range: [0, 20000]}
    products:
      - {id: Pipe-2000, length_mm: 2000, length_correction_mm: 1.5, set_output: 6}
      - id: Socket-pipe-2400
        length_mm: 2400
        set_output: 3
        wall_thickening: end
        wall_thickening_length_mm: 150
    history: [ProductSpeed, ProductSpeed/SetValue]
    sample_length_mm: 300
    waste_length_mm: 1000
    simulation:
      line_speed_m_min: 12

  tank:
    kind: calibrator
    manufacturer: Millwright
    model: Vacuum tank 250
    serial_number: 0123457
    controller: Simulator
    year_of_construction: 2024
    location: Hall 1
    line: Pipe line 1
    strand: 1
    target: Haul-off
    measuring_devices:
      LineSpeed_1: {unit: m/min, range: [0, 60], monitoring: false}
    position_z: {setpoint: 900, tolerance: 2, control_mode: automatic, ramp_up_per_s: 5, ramp_down_per_s: 5}
    positions_x:
      Inlet_1: {setpoint: 0, control_mode: automatic, monitoring: false}
    positions_y:
      Inlet_1: {setpoint: 0, control_mode: automatic, monitoring: false}
    positions_pipe_support:
      Roller_1: {setpoint: 120, control_mode: automatic, monitoring: false}
    water_flow_in: {min: 20}
    water_flow_out: {monitoring: false}
    water_temperature_in: {setpoint: 15, tolerance: 3, max: 25}
    water_temperature_out: {monitoring: false}
    zones:
      CalibrationZone_1:
        name: Sizing
        position: Inlet
        vacuum_pumps:
          Pump_1: {start_drive: true, torque: {monitoring: false}, energy: {}, maintenance: {interval_h: 2000}}
          Pump_2: {start_drive: true, speed: {monitoring: false}}
        water_pumps:
          Pump_1: {start_drive: true, speed: {monitoring: false}}
        vacuum:
          control_mode: automatic
          setpoint: 300
          tolerance: 20
          tolerance2: 50
          min: 100
          max: 650
          ramp_up_per_s: 20
          ramp_down_per_s: 40
          closed_loop: {p: 1, i: 0.25}
          start_device: true
          help: Check the seal at the inlet, and the pumps.
        water_temperature: {max: 45}
        water_flow: {control_mode: automatic, setpoint: 40, tolerance: 5}
        water_level: {control_mode: automatic, setpoint: 400, min: 250}
      CalibrationZone_2:
        name: Spray cooling
        position: Outlet
        water_pumps:
          Pump_1: {speed: {monitoring: false}}
        water_temperature: {control_mode: automatic, setpoint: 20, tolerance: [6, 3]}
        water_flow: {monitoring: false}
        air_shower_pressure: {control_mode: automatic, setpoint: 2, min: 1}
        measuring_devices:
          PipeTemperature_1: {name: Pipe at the outlet, unit: degC, range: [0, 250], max: 70}
    simulation:
      pipe_kg_m: 0.5
