import { byId, html } from "./dom.js";
import { lastUpTo } from "./motion.js";
import { seriesColour } from "./palette.js";
import { Plots } from "./plots.js";

const SPEEDS = [0.25, 0.5, 1, 2, 5, 10, 20, 50];

/** The clock, its controls, and the plots, actions and notes that follow it. */
export class Player {
    /**
     * @param {ReportData} data
     * @param {View} view
     */
    constructor({ track, actions, plots, simulation }, view) {
        this.view = view;
        this.unit = track.timed ? " s" : "";
        this.duration = track.times[track.times.length - 1] ?? 0;
        this.time = 0;
        this.frame = 0;
        this.current = -1;
        this.actionTimes = actions.map((action) => track.times[action.at]);
        this.actionTexts = actions.map((action) => [action.name, ...action.args].join(" "));

        this.scrub = /** @type {HTMLInputElement} */ (byId("scrub"));
        this.scrub.max = String(this.duration);
        this.scrub.oninput = () => this.seek(this.scrub.valueAsNumber);
        this.speed = /** @type {HTMLSelectElement} */ (byId("speed"));
        this.speed.append(...SPEEDS.map((speed) => html("option", {}, `${speed}×`)));
        this.speed.selectedIndex = Math.max(SPEEDS.indexOf(1), lastUpTo(SPEEDS, this.duration / 40));
        byId("play").onclick = () => this.toggle();
        byId("player").hidden = this.duration === 0;
        byId("action-section").hidden = actions.length === 0;
        this.rows = this.listActions(actions);
        // A geometric path is played on a clock of the page's own, which is not that of its notes.
        this.notes = (simulation?.notes ?? []).map((note) => this.listNote(note, track.timed));
        byId("note-section").hidden = this.notes.length === 0;
        this.plots = new Plots(plots, (share) => this.seek(share * this.duration));
        this.seek(0);
    }

    /**
     * @param {Note} note
     * @param {boolean} isOnTimeline
     */
    listNote({ time, seen, text }, isOnTimeline) {
        const title = seen ? `Saw ${text}` : `Planned again: ${text}`, onclick = () => this.seek(time);
        const row = byId("notes").appendChild(html("li", {},
            html("button", { onclick, disabled: !isOnTimeline }, html("time", {}, time.toFixed(1)), title)));
        if (isOnTimeline) {
            const mark = byId("note-marks").appendChild(html("span", { title, onclick, className: seen ? "seen" : "replanned" }));
            mark.style.left = `${100 * time / this.duration}%`;
        }
        return { row, time: isOnTimeline ? time : 0 };
    }

    /** @param {Action[]} actions */
    listActions(actions) {
        const names = [...new Set(actions.map((action) => action.name))];
        return actions.map((action, i) => {
            const time = this.actionTimes[i], since = this.actionTimes[i - 1] ?? 0, onclick = () => this.seek(time);
            const mark = byId("marks").appendChild(html("span", { title: this.actionTexts[i], onclick }));
            Object.assign(mark.style, {
                left: `${100 * since / this.duration}%`, width: `${100 * (time - since) / this.duration}%`,
                background: seriesColour(names.indexOf(action.name)),
            });
            return byId("actions").appendChild(
                html("li", {}, html("button", { onclick }, html("time", {}, time.toFixed(1)), this.actionTexts[i])));
        });
    }

    /** @param {number} time */
    seek(time) {
        this.time = Math.min(this.duration, Math.max(0, time));
        this.scrub.value = String(this.time);
        byId("clock").textContent = `${this.time.toFixed(1)} / ${this.duration.toFixed(1)}${this.unit}`;
        this.view.show(this.time);
        this.plots.show(this.time / this.duration || 0);
        this.notes.forEach((note) => note.row.classList.toggle("later", note.time > this.time));

        // As on the timeline, the motion that leads up to an action is that action's.
        const done = lastUpTo(this.actionTimes, this.time), current = this.actionTimes[done] === this.time ? done : done + 1;
        if (current === this.current)
            return;
        this.rows[this.current]?.classList.remove("current");
        this.rows[current]?.classList.add("current");
        this.current = current;
        byId("caption").textContent = this.actionTexts[current] ?? "";
        // A list that moved under the pointer would take a second click to another action.
        if (this.rows[current] && !byId("actions").matches(":hover"))
            byId("actions").scrollTop = this.rows[current].offsetTop - byId("actions").clientHeight / 2;
    }

    toggle() {
        if (this.frame !== 0) {
            this.pause();
            return;
        }
        if (this.time >= this.duration)
            this.seek(0);
        let before = performance.now();
        const advance = () => {
            const now = performance.now();
            this.seek(this.time + Math.min(0.25, (now - before) / 1000) * SPEEDS[this.speed.selectedIndex]);
            before = now;
            this.frame = requestAnimationFrame(advance);
            if (this.time >= this.duration)
                this.pause();
        };
        byId("play").textContent = "Pause";
        advance();
    }

    pause() {
        cancelAnimationFrame(this.frame);
        this.frame = 0;
        byId("play").textContent = "Play";
    }

    /** @param {number} direction 1 or -1 */
    step(direction) {
        this.seek(this.time + direction * 0.2 * SPEEDS[this.speed.selectedIndex]);
    }

    /** @param {number} direction 1 or -1 */
    skipToAction(direction) {
        const index = direction > 0 ? lastUpTo(this.actionTimes, this.time) + 1 : lastUpTo(this.actionTimes, this.time - 1e-6);
        this.seek(this.actionTimes[index] ?? (direction > 0 ? this.duration : 0));
    }

    /** @param {number} direction 1 or -1 */
    changeSpeed(direction) {
        this.speed.selectedIndex = Math.min(SPEEDS.length - 1, Math.max(0, this.speed.selectedIndex + direction));
    }
}
