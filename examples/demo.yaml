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
