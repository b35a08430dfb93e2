version: 1
origin: {lat: 47, lon: 8, alt_m: 400}
base: {x: 0, y: 0}
sensors: [{id: a, x: 300, y: 0, demand_mbit: 100}, {id: b, x: 150, y: 0, demand_mbit: 0}]
link: {rate_mbps: 50, power_w: 0.05, range_m: 10}
fleet: [{name: north, airframe: airframe.yaml, battery_wh: 60, max_speed_mps: 10, home: {x: 0, y: 5}}]
battery_reserve: 0.2
battery_swap_s: 120
altitude_m: 30
ceiling_m: 120
separation_m: 5
wind: {speed_mps: 2, from_deg: 270}
no_fly: [{name: barn, polygon: [[120, -30], [180, -30], [180, 40], [120, 40]]}]
geofence: {circle: {x: 0, y: 0, radius_m: 500}}
zone_margin_m: 5
