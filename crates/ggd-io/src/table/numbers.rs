//! Numbers as people write them: with a decimal point or comma, and perhaps in groups of three digits.

use ggd_model::Number;

/// Reads a number whose decimal mark is `mark`.
pub(super) fn read(cell: &str, mark: char) -> Option<Number> {
    if let (Ok(number), true) = (cell.parse(), mark == '.' || !cell.contains('.')) {
        return Some(number);
    }
    let (sign, unsigned) = cell.strip_prefix(['-', '−']).map_or(("", cell), |rest| ("-", rest));
    let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, "0"));
    let groups: Vec<&str> = whole.split([if mark == '.' { ',' } else { '.' }, '\u{a0}', '\u{202f}', '\'']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let is_sound = (groups.len() == 1 || is_grouped) && !fraction.is_empty() && !whole.starts_with(['-', '+']);
    format!("{sign}{}.{fraction}", groups.concat()).parse().ok().filter(|_| is_sound)
}

/// Whether a cell is a code that reading it as a number would damage, such as `007` or `+4930123456`.
pub(super) fn is_code(cell: &str) -> bool {
    match cell.strip_prefix('-').unwrap_or(cell).as_bytes() {
        [b'0', b'0'..=b'9', ..] => true,
        [b'+', digits @ ..] => digits.len() > 6 && digits.iter().all(u8::is_ascii_digit),
        _ => false,
    }
}
