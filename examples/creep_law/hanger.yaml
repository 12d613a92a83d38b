# A hot steel hanger carries 100 MPa for 1,000 hours, and creeps by 1e-6 an hour. It needs the law of norton.c.
materials:
  steel: {law: norton, E: 160000, nu: 0.3, stress: 3162.28, exponent: 4}
sections:
  bar: {shape: rectangle, height: 10, width: 10}
nodes: {roof: [0, 0, 0], hook: [0, 0, -1000]}
beams:
  hanger: {from: roof, to: hook, material: steel, section: bar}
supports: [{at: roof, type: clamped}]
loads: [{at: hook, force: [0, 0, -10000], amplitude: [[0, 1]]}]
analysis: {until: 1000}
probes: {hook: {at: hook}}
