# Invented ground, from scripts/make-hills: a steep hill between two ridges. It needs the gis extra.
version: 1
origin: {lat: 47.397742, lon: 8.545594}
terrain: {file: hills.asc, crs: local, unit: m}
fleet: {count: 2, airframe: x500}
sensors:
  - {id: spring, x: 190, y: 210, demand_mbit: 150}
  - {id: flank, x: 330, y: 300, demand_mbit: 250}
  - {id: saddle, x: 650, y: 240, demand_mbit: 100}
  - {id: ridge, x: 830, y: 110, demand_mbit: 300}
  - {id: pasture, x: 480, y: -60, demand_mbit: 200}
  - {id: far_side, x: 700, y: 650, demand_mbit: 200}
  - {id: knoll, x: 140, y: 780, demand_mbit: 250}
  - {id: gully, x: 400, y: 700, demand_mbit: 100}
  - {id: meadow, x: -40, y: 420, demand_mbit: 150}
