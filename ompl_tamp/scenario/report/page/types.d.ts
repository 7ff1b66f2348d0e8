// The data that ReportData.cpp puts in the page. Point lists are flat: x0, y0, x1, y1, ...

/** A polygon, or a circle if it has no points. */
interface Shape { center: number[]; radius: number; points: number[] }

interface Obstacle {
    shape: Shape; name: string; label: string; height: number | null; probability: number; known: boolean; condition: string;
}

interface World {
    bounds: number[];
    map: { image: string; origin: number[]; size: number[] } | null;
    obstacles: Obstacle[];
    objects: { shape: Shape; name: string; height: number | null; goal: Shape | null }[];
    regions: { shape: Shape; name: string }[];
}

interface Action {
    name: string; args: string[]; at: number; grasp: number | null; release: boolean; absent: number[];
}

interface LayerItem { points: number[]; value?: number; shown?: [number, number | null] }
interface DataLayer { name: string; kind: "points" | "lines" | "areas"; scale: string; items: LayerItem[] }

/** Triangles in space: three numbers for each vertex, and three vertices for each triangle. */
interface ScenePiece { name: string; vertices: number[]; triangles: number[]; object: number | null }

/** What SceneData.cpp adds. A frame has seven numbers for each body: a position, and a quaternion with w last. */
interface Scene {
    fixed: ScenePiece[]; bodies: ScenePiece[]; regions: ScenePiece[]; traced: number[];
    /** An arm's regions are drawn as their floors, and those of a robot that flies as whole boxes. */
    regionsAreFloors: boolean;
    start: number[]; goal: number[] | null; frames: number[][];
    /** Of the edge that leads on from each frame. */
    risks: number[];
    sensed: number[][][];
}

/** Its values are evenly spread over the timeline. For a clearance, `low` is the margin and `high` the most that is measured. */
interface Curve { name: string; low: number; high: number; values: number[] }
interface Plot { name: string; kind: "limits" | "clearance"; curves: Curve[] }

/** An obstacle that was first seen, or else the cause of a replanning. */
interface Note { time: number; seen: boolean; text: string }

interface ReportData {
    name: string; planner: string; status: string; reason?: string; seed: number; time: number;
    success_probability?: number;
    figures: Record<string, number>;
    parameters: Record<string, string>;
    world: World;
    scene?: Scene;
    /** Its start, its goal and the track's states have x, y and a heading for `shape`, and then for each further part. */
    robot: {
        type: string; shape: Shape; parts: Shape[]; start: number[]; goal: number[]; tolerance: number; holding: number | null;
    };
    track: { timed: boolean; times: number[]; states: number[][] };
    actions: Action[];
    absent: number[];
    layers: DataLayer[];
    plots: Plot[];
    simulation?: {
        count: number; arrived: number; success: number; replans: number; figures: Record<string, number>;
        /** Of the first run, which is the one that is shown. */
        notes: Note[]; reason: string;
        /** In the plane, these have the path of each robot. */
        plan: number[][]; runs: { reached: boolean; collided: boolean; paths: number[][] }[];
    };
}

/** A row of the legend, which switches its part of the picture. */
interface LegendEntry {
    name: string; colour: string; mark: "area" | "line" | "dot"; scale?: string;
    setVisible(visible: boolean): void;
}

/** What the page needs of a picture. Distances are in screen pixels, from the stage's centre. */
interface View {
    legend: LegendEntry[];
    show(time: number): void;
    fit(): void;
    pan(dx: number, dy: number): void;
    /** What a plain drag does: it turns a scene in space, and pans any other. */
    drag(dx: number, dy: number): void;
    zoom(factor: number, x: number, y: number): void;
    /** The picture as it stands, as a stand-alone SVG element. */
    still(): SVGElement;
}
