const SHOWN_CHARACTERS = 80;

/** User text for a message: in quotes, on one line, and short even if the text is a whole file. */
export function quote(text: string): string {
  return JSON.stringify(text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text);
}
