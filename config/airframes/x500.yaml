version: 2
name: x500
measured: >-
  Acceleration, the time lost at stops and corners, and climbs and landings from 20 to 120 m, on PX4 SITL
  (SIH) at its defaults: it asks for 3 m/s up and 1.5 m/s down, and achieves a little less. The top speed
  and the corner speed are read from PX4's defaults.
estimated: >-
  All power and energy. No measured curve of an X500 was found: this lies between those of the iris and m100
  presets, scaled to 2.0 kg, 0.279 m rotors, and the vendor's claim of 18 minutes of hover on 74 Wh.
blade_power_w: 24.03
induced_power_w: 212.64
avionics_power_w: 10
tip_speed_mps: 100
induced_speed_mps: 7.982
fuselage_drag_ratio: 4.349
air_density_kgpm3: 1.225
rotor_solidity: 0.1
rotor_area_m2: 0.2445
mass_kg: 2.0
drive_efficiency: 0.7
vertical_power_ratio: 0.95
battery_wh: 74
max_speed_mps: 12
acceleration_mps2: 2.49
settle_s: 0.58
corner_speed_mps: 1.73
corner_s: 1.5
climb_speed_mps: 2.7
descent_speed_mps: 1.35
takeoff_s: 11.4
landing_s: 6.6
position_error_m: 3
