# Fifty invented sensors on a square kilometre, which upload while the UAVs fly by.
version: 1
origin: {lat: 47.397742, lon: 8.545594, alt_m: 488}
sensors: meadow.csv
link: {rate_mbps: 50, range_m: 60, on_the_move: true}
fleet: {count: 3, airframe: x500}
