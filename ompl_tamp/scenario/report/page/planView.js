import { drawDataLayer } from "./dataLayer.js";
import { svg } from "./dom.js";
import { lastUpTo, Motion } from "./motion.js";
import { COLOURS, layerColour, seriesColour } from "./palette.js";
import { label, outline, path, placement, polyline, setShown } from "./shapes.js";
import { drawEnds, drawFloor, drawObstacle, drawRegion, obstacleKind } from "./worldDrawing.js";

const TRAIL_SECONDS = 8;

/**
 * The world from above. What moves has an SVG element of its own, so that a frame repaints nothing else.
 * @implements {View}
 */
export class PlanView {
    /**
     * @param {HTMLElement} stage
     * @param {ReportData} data
     */
    constructor(stage, data) {
        this.stage = stage;
        this.bounds = data.world.bounds;
        this.motion = new Motion(data);
        this.camera = { x: 0, y: 0, scale: 1 };
        this.back = svg("g");
        this.front = svg("g");
        stage.append(svg("svg", {}, this.back), svg("svg", {}, this.front));
        /** @type {LegendEntry[]} */
        this.legend = [];
        /** @type {((time: number, now: ReturnType<Motion["at"]>) => void)[]} */
        this.updates = [];

        this.addWorld(data);
        data.layers.filter((layer) => layer.items.length > 0).forEach((layer, i) => {
            const { group, updates } = drawDataLayer(layer, layerColour(i));
            const mark = /** @type {const} */ ({ points: "dot", lines: "line", areas: "area" })[layer.kind];
            this.add(updates.length > 0 ? this.front : this.back, layer.name, layerColour(i), mark, [group], layer.scale);
            this.updates.push((time) => updates.forEach((update) => update(time)));
        });
        this.addPaths(data);
        this.addObjects(data.world.objects);
        this.addRobot(data.robot);
    }

    /**
     * @param {Element} parent
     * @param {string} name
     * @param {string} colour
     * @param {LegendEntry["mark"]} mark
     * @param {Element[]} elements
     */
    add(parent, name, colour, mark, elements, scale = "") {
        if (elements.length === 0)
            return;
        const group = parent.appendChild(svg("g"));
        elements.forEach((element) => group.append(element));
        this.legend.push({ name, colour, mark, scale, setVisible: (visible) => setShown(group, visible) });
    }

    /** @param {ReportData} data */
    addWorld(data) {
        const { world } = data, [x0, y0, x1, y1] = world.bounds, textSize = Math.max(x1 - x0, y1 - y0) / 55;
        this.back.append(drawFloor(world));
        this.add(this.back, "Regions", COLOURS.region, "area", world.regions.map((region) => drawRegion(region, textSize)));
        const drawn = world.obstacles.map((obstacle, i) => {
            const element = drawObstacle(obstacle, textSize);
            if (obstacle.condition)
                this.updates.push((_, now) => element.setAttribute("opacity", now.absent.includes(i) ? "0.12" : "1"));
            return { element, kind: obstacleKind(obstacle) };
        });
        for (const [name, colour] of new Map(drawn.map(({ kind }) => kind))) {
            const elements = drawn.filter(({ kind }) => kind[0] === name).map(({ element }) => element);
            this.add(name === "Doors" ? this.front : this.back, name, colour, "area", elements);
        }
        const sightings = (data.track.timed ? data.simulation?.notes ?? [] : []).filter(({ seen }) => seen);
        this.add(this.front, "Obstacles seen so far", COLOURS.hidden, "area", sightings.flatMap(({ time, text }) =>
            world.obstacles.filter((obstacle) => obstacle.label === text).map(({ shape }) => {
                const element = path(outline(shape), { class: "seen", fill: COLOURS.hidden }, `${text}, seen at ${time.toFixed(1)} s`);
                this.updates.push((now) => setShown(element, now >= time));
                return element;
            })));
        this.add(this.back, "Start and goal", COLOURS.goal, "dot", [drawEnds(data)]);
    }

    /** @param {ReportData} data */
    addPaths({ simulation, track }) {
        const points = this.motion.poses.flatMap(([x, y]) => [x, y]);
        if (simulation) {
            const bundle = (/** @type {boolean} */ reached, /** @type {string} */ stroke, /** @type {number} */ opacity) =>
                simulation.runs.filter((run) => run.reached === reached && simulation.count > 1)
                    .map((run) => path(run.paths.map(polyline).join(""), { stroke, "stroke-opacity": opacity }));
            this.add(this.back, "Runs that arrived", COLOURS.goal, "line", bundle(true, COLOURS.goal, 0.08));
            this.add(this.back, "Runs that failed", COLOURS.failed, "line", bundle(false, COLOURS.failed, 0.6));
            this.add(this.back, "Plan", COLOURS.text, "line",
                [path(simulation.plan.map(polyline).join(""), { "stroke": COLOURS.text, "stroke-width": 1.5, "stroke-dasharray": "6 5" })]);
        }
        if (track.states.length < 2)
            return;
        const crowded = this.motion.actionTimes.length > 8, stroke = crowded ? COLOURS.path : COLOURS.robot;
        this.add(this.back, simulation ? "First run" : "Path", stroke, "line",
            [path([points, ...simulation?.runs[0]?.paths.slice(1) ?? []].map(polyline).join(""), { stroke, "stroke-width": 1.5 })]);
        const trail = path("", { "stroke": COLOURS.robot, "stroke-width": 3.5 });
        this.add(this.front, "Trail", COLOURS.robot, "line", [trail]);
        this.updates.push((time, now) => {
            const first = Math.max(0, lastUpTo(this.motion.times, time - TRAIL_SECONDS));
            trail.setAttribute("d", polyline([...points.slice(2 * first, 2 * now.index + 2), now.robot[0], now.robot[1]]));
        });
    }

    /** @param {World["objects"]} objects */
    addObjects(objects) {
        this.add(this.front, "Objects", seriesColour(0), "area", objects.map(({ shape, name, height }, i) => {
            const body = path(outline(shape), { fill: seriesColour(i), stroke: COLOURS.text },
                height === null ? name : `${name}, ${height} m high`);
            const text = svg("g", {}, label(name, [0, 0], 1.3 * shape.radius, 0.85 * shape.radius));
            this.updates.push((_, now) => {
                body.setAttribute("transform", `${placement(now.objects[i])} translate(${-shape.center[0]} ${-shape.center[1]})`);
                text.setAttribute("transform", placement([now.objects[i][0], now.objects[i][1], 0]));
            });
            return svg("g", {}, body, text);
        }));
    }

    /** @param {ReportData["robot"]} robot */
    addRobot({ shape, parts, start }) {
        const body = svg("g", { id: "robot" }, path(outline(shape), { fill: COLOURS.robot, stroke: "#0f3573" }));
        const r = shape.radius;
        if (start.length > 2 && Math.hypot(...shape.center) < 0.1 * r)
            body.append(path(`M${0.25 * r} ${0.28 * r}L${0.62 * r} 0L${0.25 * r} ${-0.28 * r}Z`, { fill: COLOURS.floor }));
        const others = parts.map((part, i) => {
            // A line from its frame's origin shows what a trailer hangs on.
            const element = path(`${outline(part)}M0 0L${part.center.join(" ")}`, { fill: "#7aa7ee", stroke: "#0f3573" });
            this.updates.push((_, now) => element.setAttribute("transform", placement(now.parts[i])));
            return element;
        });
        this.add(this.front, "Robot", COLOURS.robot, "area", [...others, body]);
        this.updates.push((_, now) => body.setAttribute("transform", placement(now.robot)));
    }

    /** @param {number} time */
    show(time) {
        const now = this.motion.at(time);
        this.updates.forEach((update) => update(time, now));
    }

    fit() {
        const [x0, y0, x1, y1] = this.bounds, border = Math.max(x1 - x0, y1 - y0) / 14;
        const scale = Math.min(this.stage.clientWidth / (x1 - x0 + border), this.stage.clientHeight / (y1 - y0 + border));
        this.camera = { x: (x0 + x1) / 2, y: (y0 + y1) / 2, scale: Math.max(scale, 1e-9) };
        this.pan(0, 0);
    }

    /**
     * @param {number} dx
     * @param {number} dy
     */
    pan(dx, dy) {
        const { camera } = this;
        camera.x -= dx / camera.scale;
        camera.y += dy / camera.scale;
        const transform = `translate(${this.stage.clientWidth / 2} ${this.stage.clientHeight / 2}) ` +
            `scale(${camera.scale} ${-camera.scale}) translate(${-camera.x} ${-camera.y})`;
        this.back.setAttribute("transform", transform);
        this.front.setAttribute("transform", transform);
    }

    /**
     * @param {number} dx
     * @param {number} dy
     */
    drag(dx, dy) {
        this.pan(dx, dy);
    }

    /**
     * @param {number} factor
     * @param {number} x
     * @param {number} y
     */
    zoom(factor, x, y) {
        this.camera.scale *= factor;
        this.pan(x * (1 - factor), y * (1 - factor));
    }

    still() {
        const { clientWidth: width, clientHeight: height } = this.stage;
        return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` },
            this.back.cloneNode(true), this.front.cloneNode(true));
    }
}
