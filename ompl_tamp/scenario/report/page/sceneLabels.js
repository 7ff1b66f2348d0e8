import { svg } from "./dom.js";
import { COLOURS } from "./palette.js";
import { applyAffine, boundsOf, composeAffine } from "./raster.js";
import { setShown } from "./shapes.js";

/**
 * The names of a scene's objects and regions, and of each hidden obstacle from when it is seen. Anything that a failure's
 * reason names is ringed and named too.
 */
export class SceneLabels {
    /**
     * @param {Scene} scene
     * @param {string} reason
     * @param {Note[]} notes
     */
    constructor(scene, reason, notes) {
        this.group = svg("g", { "id": "names", "font-family": "system-ui, sans-serif", "font-size": 12, "text-anchor": "middle" });
        /** @type {{element: Element, center: number[], body: number | null, from: number}[]} */
        this.labels = [];
        // An obstacle is called as messages call it. They put the name of anything else in quotes.
        const quotes = (/** @type {ScenePiece} */ piece) => reason.includes(`'${piece.name}'`);
        for (const piece of scene.fixed) {
            const sighting = notes.find(({ seen, text }) => seen && text === piece.name);
            if (piece.name && `${reason} `.replaceAll(/[,;:]/g, " ").includes(`${piece.name} `))
                this.add(piece, null, COLOURS.failed, -16);
            else if (sighting)
                this.add(piece, null, COLOURS.hidden, -16, sighting.time);
        }
        for (const piece of scene.regions)
            this.add(piece, null, quotes(piece) ? COLOURS.failed : COLOURS.region, 26);
        scene.bodies.forEach((piece, body) => {
            if (piece.object !== null || quotes(piece))
                this.add(piece, body, quotes(piece) ? COLOURS.failed : COLOURS.text, -16);
        });
    }

    /**
     * @param {ScenePiece} piece
     * @param {number | null} body its number, if it moves
     * @param {string} fill
     * @param {number} y of the text, in pixels below the piece's centre
     * @param {number} from when it is shown
     */
    add({ name, vertices }, body, fill, y, from = 0) {
        const [low, high] = boundsOf(vertices);
        const element = this.group.appendChild(
            svg("g", {}, svg("text", { y, fill, "stroke": "#fff", "stroke-width": 3, "paint-order": "stroke" }, name)));
        if (fill === COLOURS.failed)
            element.append(svg("circle", { "r": 12, "fill": "none", "stroke": fill, "stroke-width": 2.5 }));
        this.labels.push({ element, center: low.map((value, i) => (value + high[i]) / 2), body, from });
    }

    /**
     * @param {number} time
     * @param {number[]} screen the transform from the world to the stage
     * @param {(body: number) => number[]} affineOf that from a body to the world
     */
    place(time, screen, affineOf) {
        for (const { element, center, body, from } of this.labels) {
            setShown(element, time >= from);
            const [x, y] = applyAffine(body === null ? screen : composeAffine(screen, affineOf(body)), center);
            element.setAttribute("transform", `translate(${x || 0} ${y || 0})`);
        }
    }
}
