# Table 1 of Xie et al., Drones 2023, 7(6), 368. A textbook vehicle: it changes speed,
# climbs and lands at no cost, and its battery never runs out.
version: 2
name: paper
blade_power_w: 14.7517
induced_power_w: 41.5409
tip_speed_mps: 80
induced_speed_mps: 5.0463
fuselage_drag_ratio: 0.5009
air_density_kgpm3: 1.225
rotor_solidity: 0.1248
rotor_area_m2: 0.1256
hover_power_w: 100
max_speed_mps: 30
position_error_m: 0
