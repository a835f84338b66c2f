// Getting things out of the page: files and the clipboard.

/** `source` is the file's contents or its address. */
export function saveFile(name: string, source: Blob | string): void {
  const link = document.createElement("a");
  link.href = typeof source === "string" ? source : URL.createObjectURL(source);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function copyText(text: string): Promise<void> {
  if (window.isSecureContext) return navigator.clipboard.writeText(text);
  // A service on another machine without TLS has no Clipboard API.
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  if (!copied) throw new Error("The browser did not allow copying.");
}

/** Decodes a file as editors save it: UTF-8 or UTF-16, with or without a byte order mark. */
export function decodeText(bytes: Uint8Array): string {
  const little = bytes[0] === 0xff || (bytes[0] !== 0 && bytes[1] === 0);
  const big = bytes[0] === 0xfe || bytes[0] === 0;
  const encoding = little ? "utf-16le" : big ? "utf-16be" : "utf-8";
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("The file is not UTF-8 or UTF-16 text. Save it as UTF-8 and open it again.");
  }
  return text.replace(/\r\n?/g, "\n");
}
