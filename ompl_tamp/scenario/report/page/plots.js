import { byId, html, svg } from "./dom.js";
import { COLOURS, curveColour } from "./palette.js";
import { path, polyline } from "./shapes.js";

/** A plot shows this much more than its limits, so that a curve on one or past it can be told from the frame. */
const HEADROOM = 1.15;

/** @param {number} value */
function plotNumber(value) {
    return String(Number(value.toPrecision(3)));
}

/**
 * The bound on the side of zero that `value` is on.
 * @param {Curve} curve
 * @param {number} value
 */
function limitFor({ low, high }, value) {
    return value < 0 || high <= 0 ? low : high;
}

/**
 * How each kind of plot draws a value from -1 or 0 up to 1, which curve is the one to watch, and what is said of it.
 * @type {Record<Plot["kind"], {
 *     height(curve: Curve, value: number): number, urgency(curve: Curve, value: number): number,
 *     limits(curves: Curve[], dips: boolean): number[], text(curve: Curve, value: number): string }>}
 */
const PLOT_KINDS = {
    limits: {
        height: (curve, value) => value / Math.abs(limitFor(curve, value)) || 0,
        urgency: (curve, value) => value / limitFor(curve, value) || 0,
        limits: (_, dips) => dips ? [-1, 1] : [1],
        text: (curve, value) => `${curve.name} = ${plotNumber(value)}, limit ${plotNumber(limitFor(curve, value))}`,
    },
    clearance: {
        // The root gives the small gaps, which matter most, more of the height.
        height: (curve, value) => Math.sqrt(value / curve.high),
        urgency: (curve, value) => curve.low - value,
        limits: (curves) => [...new Set(curves.map(({ low, high }) => Math.sqrt(low / high)))],
        text: ({ name, low, high }, value) => `${name} ${value > high - 1e-4 ? ">" : "="} ${plotNumber(value)} m`
            + (low > 0 ? `, margin ${plotNumber(low)} m` : ""),
    },
};

/** Curves over the timeline, with its cursor. Limits are dashed. A click or a drag on a plot moves the time. */
export class Plots {
    /**
     * @param {Plot[]} plots
     * @param {(share: number) => void} seek is given a share of the timeline
     */
    constructor(plots, seek) {
        this.updates = plots.map((plot) => this.add(plot, seek));
        const button = byId("toggle-plots"), panel = byId("plots");
        button.hidden = plots.length === 0;
        button.onclick = () => {
            panel.hidden = !panel.hidden;
            button.setAttribute("aria-pressed", String(!panel.hidden));
        };
    }

    /**
     * @param {Plot} plot
     * @param {(share: number) => void} seek
     */
    add({ name, kind, curves }, seek) {
        const { height, urgency, limits, text } = PLOT_KINDS[kind], last = curves[0].values.length - 1;
        const dips = curves.some(({ values }) => values.some((value) => value < 0));
        const floor = dips ? -HEADROOM : 1 - HEADROOM;
        const level = (/** @type {number} */ y, /** @type {Record<string, string>} */ style) => path(`M0 ${-y}H${last}`, style);
        const cursor = path(`M0 ${-HEADROOM}V${-floor}`, { stroke: COLOURS.text });
        const picture = svg("svg", { "viewBox": `0 ${-HEADROOM} ${last} ${HEADROOM - floor}`, "preserveAspectRatio": "none" },
            level(0, { stroke: COLOURS.edge }),
            ...curves.map((curve, i) => path(
                polyline(curve.values.flatMap((value, x) => [x, -Math.round(1000 * height(curve, value)) / 1000])),
                { "stroke": curveColour(i), "stroke-width": 1.25 }, curve.name)),
            ...limits(curves, dips).map((y) => level(y, { "stroke": COLOURS.failed, "stroke-dasharray": "4 4" })), cursor);
        picture.onpointerdown = picture.onpointermove = (event) => {
            const box = picture.getBoundingClientRect();
            if (event.buttons === 1)
                seek((event.clientX - box.left) / box.width);
        };
        const swatch = html("span", { className: "swatch line" }), readout = html("output");
        byId("plots").append(html("figure", {}, html("figcaption", {}, html("b", {}, name), swatch, readout), picture));

        return (/** @type {number} */ share) => {
            const x = Math.round(share * last), urgencies = curves.map((curve) => urgency(curve, curve.values[x]));
            const watched = urgencies.indexOf(Math.max(...urgencies));
            cursor.setAttribute("transform", `translate(${share * last} 0)`);
            swatch.style.background = curveColour(watched);
            readout.textContent = text(curves[watched], curves[watched].values[x]);
        };
    }

    /** @param {number} share of the timeline */
    show(share) {
        this.updates.forEach((update) => update(share));
    }
}
