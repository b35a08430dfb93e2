version: 2
name: m100
measured: >-
  Power at 0 to 12 m/s, takeoffs, landings, acceleration and stops: fitted by `uav-mission calibrate` to 71 flights
  of a DJI Matrice 100 with its sensors and no payload. The flights are by Rodrigues, Patrikar, Choudhry and others,
  Scientific Data 8, 155 (2021), doi:10.1184/R1/12683453, CC BY 4.0.
estimated: >-
  Only the whole curve is measured, not its parts, and it includes the wind of those flights. The battery is the
  rating of the maker's standard one. Corners are those of PX4 SITL at its defaults.
blade_power_w: 46.19
induced_power_w: 422.5
tip_speed_mps: 100
induced_speed_mps: 8.621
fuselage_drag_ratio: 3.749
air_density_kgpm3: 1.225
rotor_solidity: 0.1
rotor_area_m2: 0.3421
avionics_power_w: 10
battery_wh: 99.9
max_speed_mps: 12
max_airspeed_mps: 12
mass_kg: 3.71
drive_efficiency: 0.7435
climb_cost_ratio: 0.975
vertical_power_ratio: 0.9507
acceleration_mps2: 2.57
settle_s: 2.002
corner_speed_mps: 1.73
corner_s: 1.5
climb_speed_mps: 2.974
descent_speed_mps: 1.763
takeoff_s: 6.191
landing_s: 5.557
position_error_m: 3
