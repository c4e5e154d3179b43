// Draws the report. Everything from the run is set as text, never as markup.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const canvas = document.getElementById("raster");
const WRITES = "register writes";
const STOLEN = "stolen cycles";
const colours = new Map(data.colours).set(WRITES, "#e05a00").set(STOLEN, "#9070ff");
const hidden = new Set();
let index = data.frames.length - 1;
let shapes = [];
let pinned = null;

function add(parent, tag, text = "", className = "") {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    element.className = className;
    return element;
}

function emptied(id) {
    const element = document.getElementById(id);
    element.textContent = "";
    return element;
}

const nameOf = (item) => `${item.chip}.${item.source}`;
const placeOf = (moment) => `line ${moment.line}, dot ${moment.dot}`;
const hex = (number) => "$" + number.toString(16).toUpperCase();

function describe(item) {
    const detail = emptied("detail");
    if (!item) {
        add(detail, "p", "No interrupt was taken in this frame.");
    } else if (item.causes) {
        add(detail, "p", `${nameOf(item)} fired in ${placeOf(item.fired)}, and was ` +
            `${item.latency} clocks late:`);
        const table = add(detail, "table");
        for (const cause of item.causes) {
            const row = add(table, "tr");
            add(row, "td", cause.clocks);
            add(row, "td", cause.text);
        }
        add(detail, "p", `Its handler at ${item.handler} started in ${placeOf(item.started)}, ` +
            `and ${item.returned ? "took" : "had not returned after"} ${item.length} clocks.`);
    } else if (item.event === "write") {
        add(detail, "p", `${hex(item.value)} written to ${item.chip} ${item.register || ""} at ` +
            `${hex(item.address)}, in ${placeOf(item)}.`);
    } else if (item.event === "stolen") {
        add(detail, "p", `${item.chip} took the bus for ${Math.round(item.value / data.cpuTicks)} ` +
            `clocks, from ${placeOf(item)}.`);
    } else {
        add(detail, "p", `${nameOf(item)} was lost in ${placeOf(item)}.`);
    }
}

// Positions count pixels from the start of the frame, line after line.
function layOut(frame) {
    const size = frame.width * frame.lines;
    const at = (moment) => (moment.frame - frame.number) * size + moment.line * frame.width +
        moment.dot * frame.dotPixels;
    const found = [];
    const span = (item, group, from, to, style) => {
        for (let start = Math.max(from, 0); !hidden.has(group) && start < Math.min(to, size);) {
            const line = Math.floor(start / frame.width);
            const end = Math.min(to, (line + 1) * frame.width);
            found.push({item, style, colour: colours.get(group), x: start % frame.width,
                y: line * frame.linePixels, width: end - start});
            start = end;
        }
    };
    for (const event of frame.events.filter((item) => item.event === "stolen")) {
        span(event, STOLEN, at(event), at(event) + event.value * size / data.frameTicks, "bar");
    }
    for (const interrupt of frame.interrupts) {
        const name = nameOf(interrupt);
        span(interrupt, name, at(interrupt.fired), at(interrupt.started), "wait");
        span(interrupt, name, at(interrupt.started), at(interrupt.ended), "bar");
        span(interrupt, name, at(interrupt.fired), at(interrupt.fired) + 2, "tick");
    }
    for (const event of frame.events.filter((item) => item.event !== "stolen")) {
        const lost = event.event === "lost";
        span(event, lost ? nameOf(event) : WRITES, at(event), at(event) + 3, lost ? "cross" : "tick");
    }
    return found;
}

function paint(image, frame) {
    const context = canvas.getContext("2d");
    context.imageSmoothingEnabled = false;
    context.globalAlpha = 0.6;
    context.drawImage(image, 0, 0, canvas.width, canvas.height);
    for (const shape of shapes) {
        context.globalAlpha = {wait: 0.35, bar: 0.75}[shape.style] || 1;
        context.fillStyle = shape.style === "cross" ? "#ff3030" : shape.colour;
        context.fillRect(shape.x, shape.y, shape.width, shape.style === "wait" ? 1 : frame.linePixels);
        if (shape.style === "cross") {
            context.fillRect(shape.x - 3, shape.y, 9, 2);
            context.fillRect(shape.x + 1, shape.y - 3, 2, 8);
        }
    }
}

function showFrame(step) {
    index = Math.max(0, Math.min(data.frames.length - 1, index + step));
    const frame = data.frames[index];
    document.getElementById("frame").textContent = frame ? `frame ${frame.number}` : "no frame";
    document.getElementById("previous").disabled = index <= 0;
    document.getElementById("next").disabled = index >= data.frames.length - 1;
    if (!frame) {
        return;
    }
    shapes = layOut(frame);
    pinned = null;
    describe(frame.interrupts.filter((item) => !hidden.has(nameOf(item)))
        .sort((a, b) => b.latency - a.latency)[0]);
    canvas.width = frame.width;
    canvas.height = frame.lines * frame.linePixels;
    const image = new Image();
    image.onload = () => {
        if (frame === data.frames[index]) {
            canvas.getContext("2d").clearRect(0, 0, canvas.width, canvas.height);
            paint(image, frame);
        }
    };
    image.src = `data:image/png;base64,${frame.png}`;
}

// The nearest within a few pixels; of several that are as near, the one drawn last.
function itemUnder(pointer) {
    const box = canvas.getBoundingClientRect();
    const x = (pointer.clientX - box.left) * canvas.width / box.width;
    const y = (pointer.clientY - box.top) * canvas.height / box.height;
    let best = {distance: 6};
    for (const shape of shapes) {
        const distance = Math.max(shape.x - x, x - shape.x - shape.width, 0) + Math.abs(shape.y + 1 - y);
        if (distance <= best.distance) {
            best = {distance, item: shape.item};
        }
    }
    return best.item;
}

function showHistograms() {
    const parent = emptied("histograms");
    for (const source of data.sources.filter(({name}) => !hidden.has(name))) {
        const least = source.latencies[0][0];
        const most = source.latencies[source.latencies.length - 1][0];
        const width = Math.ceil((most - least + 1) / 64);
        const bins = new Array(Math.floor((most - least) / width) + 1).fill(0);
        for (const [clocks, count] of source.latencies) {
            bins[Math.floor((clocks - least) / width)] += count;
        }
        const bars = add(parent, "div", "", "bars");
        bins.forEach((count, i) => {
            const bar = add(bars, "div");
            bar.style.height = count ? `${Math.max(3, 100 * count / Math.max(...bins))}%` : "0";
            bar.style.background = colours.get(source.name);
            bar.title = `${count} from ${least + i * width} clocks`;
        });
        const axis = add(parent, "div", "", "axis");
        for (const text of [least, source.name, most === data.lastBin ? `${most} or more` : most]) {
            add(axis, "span", text);
        }
    }
}

function showDiagnoses() {
    const parent = emptied("diagnoses");
    if (data.message) {
        add(parent, "p", `The run ended early: ${data.message}.`);
    }
    for (const finding of data.diagnoses) {
        const box = add(parent, "div", "", "diagnosis");
        add(box, "strong", `${finding.diagnosis}: ${nameOf(finding)} at ${finding.place}`);
        add(box, "p", `First in frame ${finding.first.frame}, ${placeOf(finding.first)}; ` +
            `${finding.count} in all. ${finding.cause} ` +
            `${finding.detail ? `${finding.detail}. ` : ""}${finding.mend}`);
    }
    if (data.diagnoses.length === 0) {
        add(parent, "p", "None.");
    }
}

function addFilters() {
    for (const [name, colour] of colours) {
        const label = add(document.getElementById("controls"), "label");
        const box = add(label, "input");
        box.type = "checkbox";
        box.checked = true;
        box.onchange = () => {
            hidden[box.checked ? "delete" : "add"](name);
            showFrame(0);
            showHistograms();
        };
        add(label, "span", ` ${name}`).style.color = colour;
    }
}

document.title = document.getElementById("title").textContent = `${data.file} on ${data.machine}`;
document.getElementById("previous").onclick = () => showFrame(-1);
document.getElementById("next").onclick = () => showFrame(1);
document.onkeydown = ({key}) => {
    if (key === "ArrowLeft" || key === "ArrowRight") {
        showFrame(key === "ArrowLeft" ? -1 : 1);
    }
};
canvas.onmousemove = (pointer) => {
    const item = pinned || itemUnder(pointer);
    if (item) {
        describe(item);
    }
};
canvas.onclick = (pointer) => {
    pinned = itemUnder(pointer);
    canvas.onmousemove(pointer);
};
addFilters();
showFrame(0);
showHistograms();
showDiagnoses();
