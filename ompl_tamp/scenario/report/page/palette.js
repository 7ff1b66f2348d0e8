export const COLOURS = {
    floor: "#ffffff", edge: "#aab3c0", wall: "#414b5a", platform: "#b4a58f", door: "#c2410c", hidden: "#9b59b6",
    region: "#2a9d8f", robot: "#1d63d8", path: "#9dbcf0", goal: "#15803d", failed: "#d92d20", text: "#1c2430",
};

/** For things that only need telling apart. */
const SERIES = ["#f2a93b", "#56b4e9", "#5fc08b", "#e58bb4", "#d9c43c", "#a99be8", "#ef8460", "#4fc5c0", "#b3c94e"];
const LAYER_SERIES = ["#7c8aa0", "#e08a00", "#8e5bd6", "#0e9aa7", "#d6457f", "#6a9a1f"];
const CURVE_SERIES = [COLOURS.robot, ...LAYER_SERIES.slice(1), "#7c8aa0", "#a0622d"];

/** Low to high; its lightness also falls, so that it reads without colour vision. */
export const SCALE = ["#9fd8cb", "#b5d68c", "#dcc957", "#eeab3f", "#ee8733", "#e25f2f", "#c93a32", "#a31f38", "#741236"];

/** @param {number} index */
export function seriesColour(index) {
    return SERIES[index % SERIES.length];
}

/** @param {number} index */
export function layerColour(index) {
    return LAYER_SERIES[index % LAYER_SERIES.length];
}

/** @param {number} index */
export function curveColour(index) {
    return CURVE_SERIES[index % CURVE_SERIES.length];
}

/** @param {number} value from 0 to 1 */
export function scaleColour(value) {
    return SCALE[Math.round(Math.min(1, Math.max(0, value)) * (SCALE.length - 1))];
}
