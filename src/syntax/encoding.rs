//! Turns a file, as any editor may have saved it, into one normal form: composed UTF-8 with `\n`
//! between lines, plain spaces, and no character that could act on a terminal.

use super::Diagnostic;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fmt;
use unicode_normalization::UnicodeNormalization;

pub const LARGEST_FILE: u64 = 256 << 20;

#[derive(Debug)]
pub enum LoadError {
    Unreadable(std::io::Error),
    Binary,
    TooLarge,
}

impl From<std::io::Error> for LoadError {
    fn from(error: std::io::Error) -> Self {
        LoadError::Unreadable(error)
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            LoadError::Unreadable(error) => error.fmt(formatter),
            LoadError::Binary => write!(formatter, "it is a binary file, not text"),
            LoadError::TooLarge => {
                write!(formatter, "it is larger than the limit of {} MiB", LARGEST_FILE >> 20)
            }
        }
    }
}

impl LoadError {
    pub fn diagnostic(&self, file: &str) -> Diagnostic {
        Diagnostic::error("file", format!("cannot read {}: {self}", printable(file)))
    }
}

#[derive(Default)]
pub struct Decoded {
    pub text: String,
    pub first_legacy: Option<usize>,
    pub first_direction_control: Option<(usize, char)>,
}

pub fn decode(bytes: Vec<u8>) -> Result<Decoded, LoadError> {
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(LoadError::TooLarge);
    }
    // No early exit, so that the loop is vectorised.
    let plain = |byte: u8| (b' '..=b'~').contains(&byte) | (byte == b'\n') | (byte == b'\t');
    if bytes.iter().fold(true, |all, &byte| all & plain(byte)) {
        let text = String::from_utf8(bytes).map_err(|_| LoadError::Binary)?;
        return Ok(Decoded { text, ..Decoded::default() });
    }
    let (text, legacy) = match utf_16(&bytes) {
        Some(encoding) => {
            let (text, damaged) = encoding.decode_with_bom_removal(&bytes);
            if damaged {
                return Err(LoadError::Binary);
            }
            (text.into_owned(), None)
        }
        None => utf_8(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes)),
    };
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    if text.contains('\0') || controls > 8 && controls > text.len() / 20 {
        return Err(LoadError::Binary);
    }
    // Some old editors end a file with Ctrl-Z.
    let mut decoded = normalize(text.strip_suffix('\x1A').unwrap_or(&text));
    let offset = |raw: usize| decoded.text.floor_char_boundary(normalize(&text[..raw]).text.len());
    decoded.first_legacy = legacy.map(offset);
    Ok(decoded)
}

/// By its byte-order mark, or else by the zero bytes that ASCII characters leave on one side.
fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(1024)];
    let zeros =
        |side: usize| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    match sample {
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        _ if zeros(1) > sample.len() / 4 => Some(UTF_16LE),
        _ if zeros(0) > sample.len() / 4 => Some(UTF_16BE),
        _ => None,
    }
}

/// Reads each byte that is not UTF-8 as Windows-1252, and tells where the first one went.
fn utf_8(bytes: &[u8]) -> (String, Option<usize>) {
    let (mut text, mut first_legacy) = (String::with_capacity(bytes.len()), None);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        if !chunk.invalid().is_empty() {
            first_legacy.get_or_insert(text.len());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
    }
    (text, first_legacy)
}

fn normalize(raw: &str) -> Decoded {
    let mut decoded = Decoded { text: String::with_capacity(raw.len()), ..Decoded::default() };
    let mut previous = ' ';
    for character in raw.nfc() {
        if is_direction_control(character) {
            decoded.first_direction_control.get_or_insert((decoded.text.len(), character));
        }
        match character {
            '\n' if previous == '\r' => {}
            '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => decoded.text.push('\n'),
            '\t' => decoded.text.push('\t'),
            // A byte-order mark is left inside when files are joined.
            _ if character.is_whitespace() || character == '\u{FEFF}' => decoded.text.push(' '),
            _ => decoded.text.push(picture(character)),
        }
        previous = character;
    }
    decoded
}

fn is_direction_control(character: char) -> bool {
    matches!(character, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// A visible stand-in for a character that would act on a terminal.
fn picture(character: char) -> char {
    match character {
        '\0'..='\x1F' => char::from_u32(0x2400 + character as u32).unwrap_or('\u{FFFD}'),
        '\x7F' => '\u{2421}',
        _ if character.is_control() || is_direction_control(character) => '\u{FFFD}',
        _ => character,
    }
}

/// `text` made safe to show on one line of a terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(picture).collect()
}
