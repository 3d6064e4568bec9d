// What a click on an element with data-do="name" does: (element, the view around it) => void.
// Each module adds its own.

export const commands = {};
