// Draws the obstacles of obstacles.c like glass, over the beams.

const OBSTACLE_SHADERS = [
  SHARED_GLSL +
    `
uniform mat3 rotation;
uniform vec3 origin;
uniform float factor;
layout(location = 0) in vec3 place;
layout(location = 1) in vec3 growth;
out vec3 spot;

void main() {
  spot = zoom * (turn * (origin + rotation * (place + factor * growth) - centre));
  gl_Position = vec4(spot.xy / halfSize, 0.0, 1.0);
}`,
  SHARED_GLSL +
    `
in vec3 spot;
out vec4 colour;

void main() {
  float facing = abs(normalize(cross(dFdx(spot), dFdy(spot))).z);
  gl_FragDepth = 0.5 + 0.5 * depthOf(spot.z);
  colour = vec4(0.42, 0.48, 0.56, 0.4 - 0.26 * facing);
}`,
];

class Obstacles {
  constructor(renderer, list = []) {
    const {gl} = (this.renderer = renderer);
    this.drawn = list.flatMap((obstacle, index) => (obstacle.places ? [{...obstacle, index}] : []));
    this.missing = list.length - this.drawn.length;
    if (this.drawn.length) this.program = linkProgram(gl, OBSTACLE_SHADERS);
    for (const obstacle of this.drawn) {
      gl.bindVertexArray((obstacle.array = gl.createVertexArray()));
      [obstacle.places, obstacle.growths].forEach((packed, location) => {
        renderer.fill(gl.ARRAY_BUFFER, unpack(packed));
        gl.vertexAttribPointer(location, 3, gl.FLOAT, false, 0, 0);
        gl.enableVertexAttribArray(location);
      });
    }
  }

  // The columns of its rotation, and its origin.
  static pose({point, move, rotate}, factor) {
    const angle = Math.hypot(...rotate),
      axis = rotate.map(value => value / (angle || 1));
    const units = [0, 1, 2].map(i => [0, 1, 2].map(k => Number(k === i)));
    return [units.map(unit => rotated(unit, axis, factor * angle)), addScaled(point, factor, move)];
  }

  draw(camera, look, factors) {
    const {gl} = this.renderer;
    if (!this.program) return;
    const at = this.renderer.use(this.program, camera, look);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);
    gl.depthMask(false);
    for (const obstacle of this.drawn) {
      const factor = factors?.[obstacle.index] ?? 0,
        [columns, origin] = Obstacles.pose(obstacle, factor);
      gl.uniformMatrix3fv(at("rotation"), false, columns.flat());
      gl.uniform3fv(at("origin"), origin);
      gl.uniform1f(at("factor"), factor);
      gl.bindVertexArray(obstacle.array);
      gl.drawArrays(gl.TRIANGLES, 0, obstacle.places.count / 3);
    }
    gl.depthMask(true);
    gl.disable(gl.BLEND);
  }
}
