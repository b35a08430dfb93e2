version: 2
name: iris
measured: >-
  The power curve, fitted to 2.6 % RMS to the electrical power of a 1.3 kg, 61 Wh 3DR Iris up to 15 m/s
  (Di Franco and Buttazzo 2016, as tabulated in drone_awe). Only the whole curve is measured, not its parts.
estimated: >-
  The avionics' share of the power, the rotors, and the drive's efficiency. Acceleration, corners, climb
  and descent are those of the x500 preset: of PX4 at its defaults, not of an Iris.
blade_power_w: 22.07
induced_power_w: 190.96
avionics_power_w: 10
tip_speed_mps: 100
induced_speed_mps: 7.374
fuselage_drag_ratio: 4.489
air_density_kgpm3: 1.225
rotor_solidity: 0.1
rotor_area_m2: 0.2027
mass_kg: 1.3
drive_efficiency: 0.7
battery_wh: 61
max_airspeed_mps: 15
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
