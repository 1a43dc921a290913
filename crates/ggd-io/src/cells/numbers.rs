//! Numbers as people write them: with a decimal point or comma, and perhaps in groups of three digits.

use ggd_model::Number;
use ggd_model::store::Column;
use rustc_hash::FxHashMap;

/// Reads a number whose decimal mark is `mark`.
pub(crate) fn read(cell: &str, mark: char) -> Option<Number> {
    if let (Ok(number), true) = (cell.parse(), mark == '.' || !cell.contains('.')) {
        return Some(number);
    }
    let (sign, unsigned) = cell.strip_prefix(['-', '−']).map_or(("", cell), |rest| ("-", rest));
    let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, "0"));
    let groups: Vec<&str> = whole.split([if mark == '.' { ',' } else { '.' }, '\u{a0}', '\u{202f}', '\'']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let is_sound = (groups.len() == 1 || is_grouped)
        && !fraction.is_empty()
        && !unsigned.is_empty()
        && !whole.starts_with(['-', '+']);
    if !is_sound {
        return None;
    }
    format!("{sign}{}.{fraction}", groups.concat()).parse().ok()
}

/// Whether a cell is a code that reading it as a number would damage, such as `007` or `+4930123456`.
pub(crate) fn is_code(cell: &str) -> bool {
    match cell.strip_prefix('-').unwrap_or(cell).as_bytes() {
        [b'0', b'0'..=b'9', ..] => true,
        [b'+', digits @ ..] => digits.len() > 6 && digits.iter().all(u8::is_ascii_digit),
        _ => false,
    }
}

/// Whether cells that can all be read as numbers are rather network addresses, or lots such as `12E3`.
pub(crate) fn are_codes(column: &Column) -> bool {
    let texts = || column.iter().filter_map(|(_, value)| value.as_text()).map(str::trim);
    let is_address = |cell: &str| cell.parse::<std::net::Ipv4Addr>().is_ok();
    // A program that writes exponents gives them a sign, or the number a point.
    let is_lot = |cell: &str| {
        cell.split_once(['e', 'E'])
            .is_some_and(|(a, b)| [a, b].iter().all(|part| part.parse::<u64>().is_ok() && !part.starts_with('+')))
    };
    texts().next().is_some() && (texts().all(is_address) || texts().all(is_lot))
}

/// Two cells such as `1.1` and `1.10`, which are one number but may be two versions.
pub(crate) fn twins(column: &Column) -> Option<[&str; 2]> {
    let texts = || column.iter().filter_map(|(_, value)| value.as_text()).map(str::trim);
    let padded = texts().filter(|cell| cell.ends_with('0') && cell.contains('.') && !cell.contains(['e', 'E']));
    let padded: FxHashMap<&str, &str> =
        padded.map(|cell| (cell.trim_end_matches('0'), cell)).filter(|(short, _)| !short.ends_with('.')).collect();
    if padded.is_empty() {
        return None;
    }
    texts().find_map(|cell| Some([cell, *padded.get(cell)?]))
}

/// Whether a cell such as `1.200` is another number where the point groups thousands.
pub(crate) fn depends_on_mark(cell: &str) -> bool {
    cell.contains('.') && read(cell.trim(), ',').is_some()
}
