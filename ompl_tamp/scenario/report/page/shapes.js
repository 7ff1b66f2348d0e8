// Drawing in world coordinates, with y up. Strokes keep their width on the screen at any zoom.
import { svg } from "./dom.js";
import { COLOURS } from "./palette.js";

/** @param {number[]} points */
export function polyline(points) {
    return points.length < 2 ? "" : `M${points.join(" ")}`;
}

/** @param {Shape} shape */
export function outline({ center: [x, y], radius: r, points }) {
    return points.length > 0 ? `${polyline(points)}Z`
        : `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z`;
}

/**
 * @param {string} d
 * @param {Record<string, string | number>} style
 * @param {string} tooltip
 */
export function path(d, style, tooltip = "") {
    const element = svg("path", {
        d, "fill": "none", "vector-effect": "non-scaling-stroke", "stroke-linejoin": "round", "stroke-linecap": "round",
        ...style,
    });
    if (tooltip)
        element.append(svg("title", {}, tooltip));
    return element;
}

/**
 * Text centred on a point, as large as fits in `width` and `height`.
 * @param {string} text
 * @param {number[]} at
 * @param {number} width
 * @param {number} height
 */
export function label(text, [x, y], width, height, colour = COLOURS.text) {
    // Browsers round small font sizes, so the text is set large and scaled down.
    const scale = Math.min(height, width / (0.62 * Math.max(1, text.length))) / 20;
    return svg("text", {
        "transform": `translate(${x} ${y}) scale(${scale} ${-scale})`, "font-size": 20, "font-family": "sans-serif",
        "text-anchor": "middle", "dy": "0.35em", "fill": colour, "pointer-events": "none",
    }, text);
}

/** @param {number[]} pose */
export function placement([x, y, heading]) {
    return `translate(${x} ${y}) rotate(${heading * 180 / Math.PI})`;
}

/**
 * @param {Element} element
 * @param {boolean} visible
 */
export function setShown(element, visible) {
    if (visible)
        element.removeAttribute("display");
    else if (!element.hasAttribute("display"))
        element.setAttribute("display", "none");
}
