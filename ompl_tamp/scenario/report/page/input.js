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

/** @param {View} view */
function bindPointer(view) {
    const stage = byId("stage");
    stage.onpointerdown = (event) => stage.setPointerCapture(event.pointerId);
    stage.onpointermove = (event) => {
        if (stage.hasPointerCapture(event.pointerId))
            view.pan(event.movementX, event.movementY);
    };
    stage.addEventListener("wheel", (event) => {
        event.preventDefault();
        const box = stage.getBoundingClientRect();
        view.zoom(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.05)),
            event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2);
    }, { passive: false });
    new ResizeObserver(() => view.fit()).observe(stage);
}

/**
 * Connects the buttons, the pointer and the keys.
 * @param {View} view
 * @param {import("./player.js").Player} player
 * @param {string} name of the scenario
 */
export function bindInput(view, player, name) {
    bindPointer(view);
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
        "s": () => saveStill(view, name),
        "shift arrowright": () => view.pan(-60, 0),
        "shift arrowleft": () => view.pan(60, 0),
        "shift arrowup": () => view.pan(0, 60),
        "shift arrowdown": () => view.pan(0, -60),
    };
    byId("legend").querySelectorAll("input").forEach((box, i) => {
        keys[i + 1] = () => box.click();
    });
    for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["fit", "f"], ["save", "s"]])
        byId(id).onclick = keys[key];

    document.onkeydown = (event) => {
        const key = event.key.toLowerCase(), action = (event.shiftKey && keys[`shift ${key}`]) || keys[key];
        // Space belongs to a checkbox that has the focus.
        const taken = key === " " && event.target instanceof HTMLInputElement && event.target.type === "checkbox";
        if (action && !taken && !event.ctrlKey && !event.metaKey && !event.altKey) {
            event.preventDefault();
            action();
        }
    };
}
