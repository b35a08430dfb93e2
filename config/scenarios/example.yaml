# Thirty sensors, placed at random on a square kilometre around PX4's default home.
version: 1
origin: {lat: 47.397742, lon: 8.545594, alt_m: 488}
base: {x: 0, y: 0}
sensors: example.csv
link: {rate_mbps: 50, power_w: 0.05}
fleet: {count: 3, airframe: paper}
altitude_m: 30
