import { byId } from "./dom.js";
import { bindInput } from "./input.js";
import { PlanView } from "./planView.js";
import { Player } from "./player.js";
import { SceneView } from "./sceneView.js";
import { describeResult, fillLegend } from "./sidebar.js";

function start() {
    /** @type {ReportData} */
    const data = JSON.parse(byId("data").textContent ?? "");
    const view = data.scene
        ? new SceneView(byId("stage"), data.scene, data.track.times, data.simulation?.reason ?? data.reason ?? "",
            data.track.timed ? data.simulation?.notes ?? [] : [])
        : new PlanView(byId("stage"), data);
    describeResult(data);
    fillLegend(view.legend);
    const player = new Player(data, view);
    bindInput(view, player, data.name);
    view.fit();
    // A link such as report.html#t=12.5 opens at that time.
    const seekLinkedTime = () => player.seek(Number(new URLSearchParams(location.hash.slice(1)).get("t")) || 0);
    window.addEventListener("hashchange", seekLinkedTime);
    seekLinkedTime();
}

start();
