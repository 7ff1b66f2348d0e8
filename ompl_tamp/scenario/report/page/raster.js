// A small depth-buffered renderer. It needs no WebGL, which remote desktops and headless browsers often lack.

/**
 * A transform as three rows of four numbers.
 * @typedef {number[]} Affine
 */

/**
 * @param {Affine} a
 * @param {Affine} b
 * @returns {Affine} `b`, then `a`
 */
export function composeAffine(a, b) {
    return a.map((value, i) => {
        const row = i - i % 4, column = i % 4;
        return a[row] * b[column] + a[row + 1] * b[4 + column] + a[row + 2] * b[8 + column] + (column === 3 ? value : 0);
    });
}

/**
 * @param {Affine} m
 * @param {number[]} points flat: x0, y0, z0, x1, ...
 */
export function applyAffine(m, points) {
    const moved = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 3) {
        for (let axis = 0; axis < 3; ++axis) {
            const row = 4 * axis;
            moved[i + axis] = m[row] * points[i] + m[row + 1] * points[i + 1] + m[row + 2] * points[i + 2] + m[row + 3];
        }
    }
    return moved;
}

/**
 * The least and the greatest corner of the box round some points.
 * @param {ArrayLike<number>} points flat
 */
export function boundsOf(points) {
    const low = [Infinity, Infinity, Infinity], high = [-Infinity, -Infinity, -Infinity];
    for (let i = 0; i < points.length; ++i) {
        low[i % 3] = Math.min(low[i % 3], points[i]);
        high[i % 3] = Math.max(high[i % 3], points[i]);
    }
    return [low, high];
}

/** How much a translucent surface hides. */
const COVER = 0.65;

/** Pixels, and for each how near the viewer it is. */
export class Raster {
    /**
     * @param {number} width
     * @param {number} height
     */
    constructor(width, height) {
        this.image = new ImageData(width, height);
        this.depth = new Float32Array(width * height).fill(-Infinity);
        /** @type {Raster | null} a picture through which what is drawn behind it shows faintly */
        this.translucent = null;
    }

    /**
     * @param {Raster} other of the same size
     * @param {boolean} translucent
     */
    copyFrom(other, translucent) {
        this.image.data.set(other.image.data);
        this.translucent = translucent ? other : null;
        if (translucent)
            this.depth.fill(-Infinity);
        else
            this.depth.set(other.depth);
    }

    /**
     * @param {ScenePiece} piece
     * @param {Affine} toScreen to pixels: x to the right, y down and z towards the viewer
     * @param {string} colour as #rrggbb
     */
    draw({ vertices, triangles }, toScreen, colour) {
        const p = applyAffine(toScreen, vertices), rgb = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
        for (let i = 0; i < triangles.length; i += 3)
            this.fill(p, 3 * triangles[i], 3 * triangles[i + 1], 3 * triangles[i + 2], rgb);
    }

    /**
     * @param {Float64Array} p
     * @param {number} a where the first corner is in `p`
     * @param {number} b
     * @param {number} c
     * @param {number[]} rgb
     */
    fill(p, a, b, c, rgb) {
        const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
        const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2];
        const nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
        if (Math.abs(nz) < 1e-9)
            return;
        // Meshes wind either way, so each triangle is lit on the side that shows.
        const lit = Math.sign(nz) * (-0.35 * nx - 0.7 * ny + 0.62 * nz) / Math.hypot(nx, ny, nz), shade = 0.72 + 0.34 * lit;
        const red = rgb[0] * shade, green = rgb[1] * shade, blue = rgb[2] * shade;
        const { width, height, data } = this.image, { depth, translucent } = this;
        const top = Math.max(0, Math.ceil(Math.min(p[a + 1], p[b + 1], p[c + 1])));
        const bottom = Math.min(height - 1, Math.max(p[a + 1], p[b + 1], p[c + 1]));
        for (let y = top; y <= bottom; ++y) {
            let left = Infinity, right = -Infinity;
            for (let side = 0, from = c; side < 3; ++side) {
                const to = side === 0 ? a : side === 1 ? b : c, part = (y - p[from + 1]) / (p[to + 1] - p[from + 1]);
                if (part >= 0 && part <= 1) {
                    const x = p[from] + part * (p[to] - p[from]);
                    left = Math.min(left, x);
                    right = Math.max(right, x);
                }
                from = to;
            }
            for (let x = Math.max(0, Math.ceil(left)), end = Math.min(width - 1, right); x <= end; ++x) {
                const z = p[a + 2] - (nx * (x - p[a]) + ny * (y - p[a + 1])) / nz, at = y * width + x;
                if (z > depth[at]) {
                    depth[at] = z;
                    data[4 * at] = red;
                    data[4 * at + 1] = green;
                    data[4 * at + 2] = blue;
                    data[4 * at + 3] = 255;
                    if (translucent && translucent.depth[at] > z) {
                        for (let i = 4 * at; i < 4 * at + 3; ++i)
                            data[i] += COVER * (translucent.image.data[i] - data[i]);
                    }
                }
            }
        }
    }

    /**
     * Lays what is nearer in `other` over this, so that both show.
     * @param {Raster} other of the same size
     * @param {number} opacity
     */
    blend(other, opacity) {
        const below = this.image.data, above = other.image.data;
        for (let at = 0; at < this.depth.length; ++at) {
            if (other.depth[at] <= this.depth[at])
                continue;
            const kept = below[4 * at + 3] / 255 * (1 - opacity), total = kept + opacity;
            for (let i = 4 * at; i < 4 * at + 3; ++i)
                below[i] = (kept * below[i] + opacity * above[i]) / total;
            below[4 * at + 3] = 255 * total;
        }
    }
}
