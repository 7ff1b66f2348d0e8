import { byId, html } from "./dom.js";

/**
 * @param {View} view
 * @param {string} name
 */
function saveStill(view, name) {
    const text = new XMLSerializer().serializeToString(view.still());
    const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    html("a", { href, download: `${name.replace(/[^\p{L}\p{N}_-]+/gu, "_")}.svg` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 10000);
}

/**
 * One pointer drags the picture, and two pinch it and move it.
 * @param {View} view
 */
function bindPointer(view) {
    const stage = byId("stage");
    /** @type {Map<number, number[]>} where each pointer that is down was last, from the stage's centre */
    const pointers = new Map();
    const placeOf = (/** @type {MouseEvent} */ event) => {
        const box = stage.getBoundingClientRect();
        return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
    };
    stage.onpointerdown = (event) => {
        stage.setPointerCapture(event.pointerId);
        pointers.set(event.pointerId, placeOf(event));
    };
    stage.onpointerup = stage.onpointercancel = (event) => pointers.delete(event.pointerId);
    stage.oncontextmenu = (event) => event.preventDefault();
    stage.onpointermove = (event) => {
        const before = pointers.get(event.pointerId);
        if (!before)
            return;
        const [x, y] = placeOf(event), other = [...pointers.values()].find((place) => place !== before);
        pointers.set(event.pointerId, [x, y]);
        if (other) {
            const apart = (/** @type {number[]} */ place) => Math.max(1, Math.hypot(place[0] - other[0], place[1] - other[1]));
            view.pan((x - before[0]) / 2, (y - before[1]) / 2);
            view.zoom(apart([x, y]) / apart(before), (x + other[0]) / 2, (y + other[1]) / 2);
        } else if (event.shiftKey || event.buttons > 1) {
            view.pan(x - before[0], y - before[1]);
        } else {
            view.drag(x - before[0], y - before[1]);
        }
    };
    stage.addEventListener("wheel", (event) => {
        event.preventDefault();
        const [x, y] = placeOf(event);
        view.zoom(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.05)), x, y);
    }, { passive: false });
}

/**
 * A resize keeps the centre, and all that was in view.
 * @param {View} view
 */
function bindResize(view) {
    const stage = byId("stage"), sizeOf = () => Math.max(1, Math.min(stage.clientWidth, stage.clientHeight));
    let size = sizeOf();
    new ResizeObserver(() => {
        view.zoom(sizeOf() / size, 0, 0);
        size = sizeOf();
    }).observe(stage);
}

/**
 * Connects the buttons, the pointer and the keys.
 * @param {View} view
 * @param {import("./player.js").Player} player
 * @param {string} name of the scenario
 */
export function bindInput(view, player, name) {
    bindPointer(view);
    bindResize(view);
    /** @type {Record<string, () => void>} */
    const keys = {
        " ": () => player.toggle(),
        "arrowright": () => player.step(1),
        "arrowleft": () => player.step(-1),
        "arrowup": () => player.changeSpeed(1),
        "arrowdown": () => player.changeSpeed(-1),
        "]": () => player.skipToAction(1),
        "[": () => player.skipToAction(-1),
        "home": () => player.seek(0),
        "end": () => player.seek(Infinity),
        "+": () => view.zoom(1.25, 0, 0),
        "=": () => view.zoom(1.25, 0, 0),
        "-": () => view.zoom(0.8, 0, 0),
        "f": () => view.fit(),
        "p": () => byId("toggle-plots").click(),
        "s": () => saveStill(view, name),
        "shift arrowright": () => view.drag(-60, 0),
        "shift arrowleft": () => view.drag(60, 0),
        "shift arrowup": () => view.drag(0, 60),
        "shift arrowdown": () => view.drag(0, -60),
    };
    byId("legend").querySelectorAll("input").forEach((box, i) => {
        keys[i + 1] = () => box.click();
    });
    for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["fit", "f"], ["save", "s"]])
        byId(id).onclick = keys[key];

    document.onkeydown = (event) => {
        const key = event.key.toLowerCase(), action = (event.shiftKey && keys[`shift ${key}`]) || keys[key];
        // Space presses the control that has the focus.
        const taken = key === " " && event.target instanceof Element && event.target.matches("button, summary, select, [type=checkbox]");
        if (action && !taken && !event.ctrlKey && !event.metaKey && !event.altKey) {
            event.preventDefault();
            action();
        }
    };
}
