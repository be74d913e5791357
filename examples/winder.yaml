# The plant file of winder.c.

server:
  port: 4840

# Open, so that any client on this computer can try it. Leave this out on a real machine.
security: {policies: [None], anonymous: engineer}

machines:
  rewinder:
    kind: winder
    device_class: rewinder
    manufacturer: Example
    model: Turret 1600
    serial_number: 0001
    controller: winder.c
    speeds:
      WebSpeed_001: {kind: web_speed}
    widths:
      WebWidth_001: {kind: web_width, value: 1200, parents: [WebSpeed_001]}
    tensions:
      WebTension_001: {kind: tension_center_drive, limits: {high: 300}, parents: [WebWidth_001]}
    nip_forces:
      NipForce_001: {kind: contact_force, value: 400, parents: [WebTension_001]}
    thickness: {value: 50}
    rolls:
      shafts: 2
      core_inner_diameter_mm: 76.2
      core_outer_diameter_mm: 96
      max_diameter_mm: 800
      length: {setpoint: 50000}
      width: {value: 1200}
      center_offset: {value: 0}
      oscillation_width: {value: 0}
