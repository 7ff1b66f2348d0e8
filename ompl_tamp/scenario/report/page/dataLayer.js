import { svg } from "./dom.js";
import { scaleColour } from "./palette.js";
import { path, polyline, setShown } from "./shapes.js";

/**
 * @param {DataLayer["kind"]} kind
 * @param {number[]} points
 */
function itemPath(kind, points) {
    if (kind !== "points")
        return polyline(points) + (kind === "areas" && points.length > 0 ? "Z" : "");
    let dots = "";
    for (let i = 0; i < points.length; i += 2)
        dots += `M${points[i]} ${points[i + 1]}h0`;
    return dots;
}

/**
 * Draws a planner's layer. Items that share a colour and a time become one path, which keeps large graphs quick.
 * @param {DataLayer} layer
 * @param {string} colour for items without a value
 */
export function drawDataLayer(layer, colour) {
    /** @type {Map<string, {colour: string, shown: LayerItem["shown"], parts: string[]}>} */
    const batches = new Map();
    for (const item of [...layer.items].sort((a, b) => (a.value ?? 0) - (b.value ?? 0))) {
        const own = item.value === undefined ? colour : scaleColour(item.value), key = `${own} ${item.shown}`;
        const batch = batches.get(key) ?? { colour: own, shown: item.shown, parts: [] };
        batches.set(key, batch);
        batch.parts.push(itemPath(layer.kind, item.points));
    }

    const group = svg("g"), crowded = layer.items.length > 200;
    /** @type {((time: number) => void)[]} */
    const updates = [];
    for (const { colour: stroke, shown, parts } of batches.values()) {
        const styles = {
            points: { "stroke-width": crowded ? 3 : 8 },
            lines: { "stroke-width": crowded ? 1 : 2.5, "stroke-opacity": 0.8 },
            areas: { "fill": stroke, "fill-opacity": 0.18, "fill-rule": "evenodd", "stroke-opacity": 0.7 },
        };
        const element = group.appendChild(path(parts.join(""), { stroke, ...styles[layer.kind] }));
        if (shown)
            updates.push((time) => setShown(element, time >= shown[0] && time < (shown[1] ?? Infinity)));
    }
    return { group, updates };
}
