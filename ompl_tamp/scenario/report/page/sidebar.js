import { byId, html } from "./dom.js";
import { SCALE } from "./palette.js";

/** @param {number} value */
function figureText(value) {
    return Number.isInteger(value) ? value.toLocaleString("en") : String(Number(value.toPrecision(4)));
}

/** @param {number} probability */
function percentText(probability) {
    return `${Math.floor(1000 * probability + 1e-9) / 10}%`;
}

/**
 * @param {string} id
 * @param {string[][]} rows
 */
function fillList(id, rows) {
    for (const [name, value] of rows)
        byId(id).append(html("dt", {}, name), html("dd", {}, value));
}

/**
 * Where the robot or its hand is at the end of the run that is shown. With several, the reason names the robots instead.
 * @param {ReportData} data
 */
function whereItEnded({ simulation, scene }) {
    const places = scene
        ? scene.traced.map((body) => scene.frames[scene.frames.length - 1].slice(7 * body, 7 * body + 3))
        : simulation?.runs[0].paths.map((points) => points.slice(-2)) ?? [];
    return places.length === 1 ? `, at (${places[0].map((value) => value.toFixed(2)).join(", ")})` : "";
}

/**
 * The status and its reason: those of the run that is shown, if there is one, and else the plan's.
 * @param {ReportData} data
 */
function outcomeOf(data) {
    const { status, reason, simulation, track } = data;
    const run = simulation?.runs[0];
    if (!simulation || !run)
        return { status, reason: reason ?? "", isGood: status === "solved" };
    const count = `${figureText(simulation.arrived)} of ${figureText(simulation.count)} runs arrived`;
    if (run.reached)
        return { status: simulation.count > 1 ? count : "arrived", reason: "", isGood: true };
    const when = track.timed ? ` after ${(track.times.at(-1) ?? 0).toFixed(1)} s` : "";
    const where = whereItEnded(data), why = simulation.reason ? `: ${simulation.reason}` : "";
    const how = run.collided ? "collided" : "stopped short of its goal";
    return { status: "run failed", reason: `The run that is shown ${how}${when}${where}${why}. ${count}.`, isGood: false };
}

/**
 * Fills in the heading, the figures and the parameters.
 * @param {ReportData} data
 */
export function describeResult(data) {
    const { track, simulation } = data;
    document.title = `${data.name} · ompl_tamp`;
    byId("name").textContent = data.name;
    const { status, reason, isGood } = outcomeOf(data);
    byId("status").textContent = status;
    byId("status").classList.toggle("solved", isGood);
    byId("byline").textContent = `${data.planner} · ${data.robot.type} · seed ${data.seed}`;
    byId("reason").textContent = reason;
    byId("reason").hidden = !reason;

    const rows = [["Planning time", data.time < 1 ? `${(1000 * data.time).toFixed(1)} ms` : `${data.time.toFixed(2)} s`]];
    if (data.success_probability !== undefined)
        rows.push(["Claimed success", percentText(data.success_probability)]);
    if (simulation) {
        rows.push(["Measured success", percentText(simulation.success)], ["Runs", figureText(simulation.count)]);
        if (simulation.replans > 0)
            rows.push(["Replans in the first run", figureText(simulation.replans)]);
    }
    if (track.timed && track.times.length > 1)
        rows.push(["Duration", `${track.times[track.times.length - 1].toFixed(1)} s`]);
    if (data.actions.length > 0)
        rows.push(["Actions", figureText(data.actions.length)]);
    for (const [key, value] of Object.entries({ ...data.figures, ...simulation?.figures })) {
        const name = key.charAt(0).toUpperCase() + key.slice(1).replaceAll("_", " ");
        if (value !== null && !rows.some(([other]) => other === name))
            rows.push([name, key.endsWith("success") ? percentText(value) : figureText(value)]);
    }
    fillList("figures", rows);
    fillList("parameters", Object.entries(data.parameters));
}

/** @param {LegendEntry[]} entries */
export function fillLegend(entries) {
    const gradient = `linear-gradient(to right, ${SCALE.join(", ")})`;
    for (const entry of entries) {
        const box = html("input", { type: "checkbox", checked: true });
        box.onchange = () => entry.setVisible(box.checked);
        const swatch = html("span", { className: `swatch ${entry.mark}` });
        swatch.style.background = entry.scale ? gradient : entry.colour;
        const row = byId("legend").appendChild(html("li", {}, html("label", {}, box, swatch, entry.name)));
        if (entry.scale) {
            const bar = html("i");
            bar.style.background = gradient;
            row.append(html("div", { className: "scale" }, `${entry.scale}: 0`, bar, "1"));
        }
    }
}
