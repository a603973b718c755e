// In several places MongoDB gives a case to the ASCII letters alone.

export const isAscii = (text: string): boolean => !/[\u0080-\uffff]/.test(text);

export const asciiLowerCase = (text: string): string =>
  isAscii(text) ? text.toLowerCase() : text.replace(/[A-Z]+/g, (run) => run.toLowerCase());

export const asciiUpperCase = (text: string): string =>
  isAscii(text) ? text.toUpperCase() : text.replace(/[a-z]+/g, (run) => run.toUpperCase());
