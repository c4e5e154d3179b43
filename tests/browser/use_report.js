// Uses the report of an Atari ST program as a person would, and writes down what it shows.
"use strict";

(async () => {
    const element = (id) => document.getElementById(id);
    const drawn = () => new Promise((resolve) => setTimeout(resolve, 500));
    const raster = element("raster");
    const point = (type, line, dot) => {
        const box = raster.getBoundingClientRect();
        raster.dispatchEvent(new MouseEvent(type, {
            clientX: box.left + 2 * dot * box.width / raster.width,
            clientY: box.top + (2 * line + 1.5) * box.height / raster.height}));
        return element("detail").textContent;
    };
    const seen = {title: element("title").textContent, frames: [], histograms: [], handlerPixel: []};
    const look = () => {
        seen.histograms.push(document.querySelectorAll(".bars").length);
        seen.handlerPixel.push(raster.getContext("2d").getImageData(960, 200, 1, 1).data.join());
    };

    await drawn();
    look();
    seen.hover = point("mousemove", 100, 480);
    point("click", 120, 480);
    seen.pinned = point("mousemove", 100, 480);
    seen.foreignElements = document.querySelectorAll("img, b").length;
    seen.diagnoses = element("diagnoses").textContent;

    [...document.querySelectorAll("label")].find((label) => label.textContent.includes("timer_b")).click();
    await drawn();
    look();

    for (const clicks of [0, 1, 20]) {
        for (let i = 0; i < clicks; i++) {
            element("previous").click();
        }
        seen.frames.push(element("frame").textContent);
    }
    const result = document.body.appendChild(document.createElement("pre"));
    result.id = "seen";
    result.textContent = JSON.stringify(seen);
})();
