import { html, svg } from "./dom.js";
import { lastUpTo } from "./motion.js";
import { COLOURS, layerColour, scaleColour } from "./palette.js";
import { applyAffine, boundsOf, composeAffine, Raster } from "./raster.js";
import { SceneLabels } from "./sceneLabels.js";
import { path, polyline, setShown } from "./shapes.js";

const SCENE_COLOURS = { fixed: "#c3cad6", robot: "#3f83f0", start: "#7aa7ee", goal: "#2fae62", sensed: layerColour(2) };
const OBJECT_COLOURS = ["#e8590c", "#2f9e44", "#f2b705", "#c2255c", "#7048e8", "#0ca6b8", "#a0622d", "#94c11f", "#e57fb3"];
const FULL_RISK = 0.05, HAND_TRAIL_SECONDS = 3;

/** By the numbers of a box's corners: its floor, its ceiling, and the four edges between them. */
const BOX_EDGES = [[0, 1, 2, 3, 0], [4, 5, 6, 7, 4], [0, 4], [1, 5], [2, 6], [3, 7]];

/**
 * The transform of one body, a part of the way from one frame to another.
 * @param {number[]} from seven numbers for each body
 * @param {number[]} to
 * @param {number} part
 * @param {number} body
 */
function bodyAffine(from, to, part, body) {
    const a = from.slice(7 * body, 7 * body + 7), b = to.slice(7 * body, 7 * body + 7);
    // A quaternion and its negative are the same rotation; the nearer one turns the short way.
    const sign = Math.sign(a[3] * b[3] + a[4] * b[4] + a[5] * b[5] + a[6] * b[6]) || 1;
    const [px, py, pz, x, y, z, w] = a.map((value, i) => value + part * ((i < 3 ? b[i] : sign * b[i]) - value));
    const s = 2 / (x * x + y * y + z * z + w * w);
    return [1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w), px,
        s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w), py,
        s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y), pz];
}

/**
 * The world in space. Dragging turns it. Solids are pixels, and paths are lines over them, so they are never hidden.
 * @implements {View}
 */
export class SceneView {
    /**
     * @param {HTMLElement} stage
     * @param {Scene} scene
     * @param {number[]} times of its frames
     * @param {string} reason why there is no plan, or why the run failed
     * @param {Note[]} notes of the run
     */
    constructor(stage, scene, times, reason, notes) {
        this.stage = stage;
        this.scene = scene;
        this.times = times;
        this.time = 0;
        this.pending = false;
        this.camera = { yaw: -1.1, pitch: 0.75, scale: 1, x: 0, y: 0 };
        /** @type {{back: Raster, front: Raster} | null} what stands still is drawn again only when the camera moves */
        this.rasters = null;
        this.canvas = html("canvas");
        this.lines = svg("g");
        this.labels = new SceneLabels(scene, reason, notes);
        stage.append(this.canvas, svg("svg", {}, this.lines, this.labels.group));

        const placed = (/** @type {number[]} */ frame) =>
            scene.bodies.map((body, i) => applyAffine(bodyAffine(frame, frame, 0, i), body.vertices));
        const some = scene.frames.filter((_, i) => i % Math.ceil(scene.frames.length / 12) === 0);
        this.points = [...scene.fixed.map((piece) => piece.vertices), ...[...some, scene.goal ?? scene.start].flatMap(placed)]
            .flatMap((points) => Array.from(points));
        const [low, high] = boundsOf(this.points);
        this.center = low.map((value, i) => (value + high[i]) / 2);

        /** @type {Set<string>} */
        this.hidden = new Set();
        // Among objects, a ghost of the start would hide them, and the whole of a long path would be a tangle.
        this.hasObjects = scene.bodies.some((body) => body.object !== null);
        /** @type {[string, string, LegendEntry["mark"], boolean, string?][]} */
        const rows = [
            ["Obstacles", SCENE_COLOURS.fixed, "area", scene.fixed.length > 0],
            ["Start and goal", SCENE_COLOURS.goal, "area", !this.hasObjects],
            ["Regions", COLOURS.region, "line", scene.regions.length > 0],
            ["Places sensed", SCENE_COLOURS.sensed, "line", scene.sensed.length > 0],
            ["Path", COLOURS.robot, "line", scene.frames.length > 1, scene.risks.length > 0 ? "edge risk as a share of 5%" : ""],
            ["Objects", OBJECT_COLOURS[0], "area", this.hasObjects],
            ["Robot", SCENE_COLOURS.robot, "area", true],
            ["Names", COLOURS.text, "dot", this.labels.group.childElementCount > 0]];
        /** @type {LegendEntry[]} */
        this.legend = rows.filter((row) => row[3]).map(([name, colour, mark, , scale]) => ({
            name, colour, mark, scale,
            setVisible: (visible) => {
                this.hidden[visible ? "delete" : "add"](name);
                this.invalidate();
            },
        }));
    }

    /** @param {number} density pixels for each of the stage's */
    toScreen(density) {
        const { yaw, pitch, x, y } = this.camera, k = density * this.camera.scale, [cx, cy, cz] = this.center;
        const c = k * Math.cos(yaw), s = k * Math.sin(yaw), level = Math.cos(pitch), steep = Math.sin(pitch);
        return composeAffine([
            -s, c, 0, density * (this.stage.clientWidth / 2 + x),
            c * steep, s * steep, -k * level, density * (this.stage.clientHeight / 2 + y),
            c * level, s * level, k * steep, 0], [1, 0, 0, -cx, 0, 1, 0, -cy, 0, 0, 1, -cz]);
    }

    /**
     * @param {Raster} raster
     * @param {number[][]} frames two, with a `part` of the way between them
     * @param {number} part
     * @param {string} colour
     */
    drawRobot(raster, [from, to], part, colour) {
        const screen = this.toScreen(raster.image.width / Math.max(1, this.stage.clientWidth));
        this.scene.bodies.forEach((body, i) => {
            if (colour !== SCENE_COLOURS.robot || !this.hidden.has(body.object === null ? "Robot" : "Objects")) {
                raster.draw(body, composeAffine(screen, bodyAffine(from, to, part, i)),
                    body.object === null ? colour : OBJECT_COLOURS[body.object % OBJECT_COLOURS.length]);
            }
        });
    }

    drawBack() {
        // More pixels than the screen has smooth the edges.
        const density = Math.min(2, Math.max(1.5, devicePixelRatio)), { scene } = this;
        const width = this.canvas.width = Math.max(1, Math.round(density * this.stage.clientWidth));
        const height = this.canvas.height = Math.max(1, Math.round(density * this.stage.clientHeight));
        const back = new Raster(width, height), screen = this.toScreen(width / Math.max(1, this.stage.clientWidth));
        if (!this.hidden.has("Obstacles"))
            scene.fixed.forEach((piece) => back.draw(piece, screen, SCENE_COLOURS.fixed));
        const front = new Raster(width, height);
        if (!this.hasObjects && !this.hidden.has("Start and goal")) {
            this.drawRobot(front, [scene.start, scene.start], 0, SCENE_COLOURS.start);
            if (scene.goal)
                this.drawRobot(front, [scene.goal, scene.goal], 0, SCENE_COLOURS.goal);
            back.blend(front, 0.45);
        }
        this.drawLines();
        return { back, front };
    }

    drawLines() {
        const { scene } = this, screen = this.toScreen(1);
        const trace = (/** @type {number[][]} */ frames) => scene.traced.map((body) => polyline(
            frames.flatMap((frame) => [...applyAffine(screen, frame.slice(7 * body, 7 * body + 3)).slice(0, 2)]))).join("");
        this.lines.replaceChildren();
        if (!this.hidden.has("Places sensed")) {
            for (const frames of scene.sensed)
                this.lines.append(path(trace(frames), { "stroke": SCENE_COLOURS.sensed, "stroke-width": 16, "stroke-opacity": 0.4 }));
        }
        for (const region of this.hidden.has("Regions") ? [] : scene.regions) {
            const corners = applyAffine(screen, region.vertices);
            const edges = BOX_EDGES.slice(0, scene.regionsAreFloors ? 1 : undefined)
                .map((chain) => polyline(chain.flatMap((i) => [corners[3 * i], corners[3 * i + 1]])));
            this.lines.append(path(edges.join(""), { "stroke": COLOURS.region, "stroke-width": 1.5, "stroke-dasharray": "5 4" }));
        }
        if (this.hidden.has("Path"))
            return;
        const around = (/** @type {number} */ seconds) => Math.max(0, lastUpTo(this.times, this.time + seconds));
        const shown = this.hasObjects ? scene.frames.slice(around(-HAND_TRAIL_SECONDS), around(0) + 1) : scene.frames;
        this.lines.append(path(trace(shown), { "stroke": COLOURS.robot, "stroke-width": scene.risks.length > 0 ? 5 : 2 }));
        scene.risks.forEach((risk, i) => this.lines.append(
            path(trace(scene.frames.slice(i, i + 2)), { "stroke": scaleColour(risk / FULL_RISK), "stroke-width": 3.5 })));
    }

    render() {
        const { back, front } = this.rasters ??= this.drawBack(), { frames } = this.scene;
        // Objects are often in a shelf or a bin.
        front.copyFrom(back, this.hasObjects);
        const index = Math.max(0, lastUpTo(this.times, this.time)), next = Math.min(index + 1, frames.length - 1);
        const span = this.times[next] - this.times[index], part = span > 0 ? (this.time - this.times[index]) / span : 0;
        this.drawRobot(front, [frames[index], frames[next]], part, SCENE_COLOURS.robot);
        if (this.hasObjects)
            this.drawLines();
        setShown(this.labels.group, !this.hidden.has("Names"));
        this.labels.place(this.time, this.toScreen(1), (body) => bodyAffine(frames[index], frames[next], part, body));
        this.canvas.getContext("2d")?.putImageData(front.image, 0, 0);
    }

    /** A drag can report many moves between two frames of the screen. */
    invalidate() {
        this.rasters = null;
        if (this.pending)
            return;
        this.pending = true;
        requestAnimationFrame(() => {
            this.pending = false;
            this.render();
        });
    }

    /** @param {number} time */
    show(time) {
        this.time = time;
        this.render();
    }

    fit() {
        const { clientWidth: width, clientHeight: height } = this.stage;
        Object.assign(this.camera, { scale: 1, x: 0, y: 0 });
        const [low, high] = boundsOf(applyAffine(this.toScreen(1), this.points));
        const scale = Math.max(1e-9, 0.9 * Math.min(width / (high[0] - low[0]), height / (high[1] - low[1])));
        Object.assign(this.camera, { scale, x: scale * (width - low[0] - high[0]) / 2, y: scale * (height - low[1] - high[1]) / 2 });
        this.rasters = null;
        this.render();
    }

    /**
     * @param {number} dx
     * @param {number} dy
     */
    pan(dx, dy) {
        this.camera.x += dx;
        this.camera.y += dy;
        this.invalidate();
    }

    /**
     * @param {number} dx
     * @param {number} dy
     */
    drag(dx, dy) {
        this.camera.yaw -= dx / 200;
        this.camera.pitch = Math.min(Math.PI / 2, Math.max(-Math.PI / 2, this.camera.pitch + dy / 200));
        this.invalidate();
    }

    /**
     * @param {number} factor
     * @param {number} x
     * @param {number} y
     */
    zoom(factor, x, y) {
        const { camera } = this;
        Object.assign(camera, { scale: camera.scale * factor, x: x + factor * (camera.x - x), y: y + factor * (camera.y - y) });
        this.invalidate();
    }

    still() {
        this.render();
        const { clientWidth: width, clientHeight: height } = this.stage;
        return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` },
            svg("image", { href: this.canvas.toDataURL(), width, height }), this.lines.cloneNode(true),
            this.labels.group.cloneNode(true));
    }
}
