// Turns the events of a mouse, a pen or fingers into taps, drags, pinches and scrolling.

import { scroll, view, zoom } from "../picture/view.js";

const SLOP = { mouse: 3, touch: 8 }; // pixels that a tap may wander
const LEAST_PINCH = 40; // fingers closer than this along an axis do not zoom it
const WHEEL_PER_DOUBLING = 200;
const LINE = 16; // pixels, where a wheel counts in lines

/** An event's place in an element. */
export function pointOf(event, element) {
  const { left, top } = element.getBoundingClientRect();
  const isTouch = event.pointerType === "touch";
  return { x: event.clientX - left, y: event.clientY - top, isTouch, isShifted: event.shiftKey };
}

function pinch(from, to, still) {
  const factor = (axis) => {
    const [before, after] = [from, to].map((point) => Math.abs(point[axis] - still[axis]));
    return Math.min(before, after) < LEAST_PINCH ? 1 : after / before;
  };
  zoom(factor("x"), factor("y"), (from.x + still.x) / 2, (from.y + still.y) / 2);
  scroll((from.x - to.x) / 2, (from.y - to.y) / 2);
}

/**
 * Call `begin(point)` at each press. It gives the gesture, an object with any of `tap()`,
 * `drag(point, previous)`, `drop()` and `cancel()`. A second finger cancels it and pinches.
 */
export function onGesture(element, begin) {
  const points = new Map();
  let [gesture, isDragging] = [null, false];

  function end(how) {
    const ended = gesture;
    gesture = null;
    ended?.[how]?.();
  }

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    points.set(event.pointerId, pointOf(event, element));
    end("cancel");
    isDragging = false;
    if (points.size === 1) gesture = begin(points.get(event.pointerId));
  });
  element.addEventListener("pointermove", (event) => {
    const [previous, point] = [points.get(event.pointerId), pointOf(event, element)];
    if (!previous) return;
    const distance = Math.hypot(point.x - previous.x, point.y - previous.y);
    isDragging ||= distance > SLOP[point.isTouch ? "touch" : "mouse"];
    if (!isDragging) return;
    const other = [...points.values()].find((each) => each !== previous);
    points.set(event.pointerId, point);
    if (other) pinch(previous, point, other);
    else gesture?.drag?.(point, previous);
  });
  element.addEventListener("pointerup", ({ pointerId }) => {
    if (points.delete(pointerId)) end(isDragging ? "drop" : "tap");
  });
  element.addEventListener("pointercancel", ({ pointerId }) => {
    if (points.delete(pointerId)) end("cancel");
  });
  addEventListener("keydown", ({ key }) => key === "Escape" && end("cancel"));
}

/** The wheel scrolls; with Shift, sideways. With Ctrl it zooms time, and with Alt pitch. */
export function onWheel(element, roll) {
  function turn(event) {
    event.preventDefault();
    const unit = [1, LINE, view.height][event.deltaMode];
    const [right, down] = [event.deltaX * unit, event.deltaY * unit];
    const factor = 2 ** (-down / WHEEL_PER_DOUBLING);
    const { x, y } = pointOf(event, roll);
    if (event.ctrlKey || event.metaKey) zoom(factor, 1, x, y);
    else if (event.altKey) zoom(1, factor, x, y);
    else if (event.shiftKey) scroll(right || down, 0);
    else scroll(right, down);
  }
  element.addEventListener("wheel", turn, { passive: false });
}
