//! Whole numbers, which most cells are, read eight digits at a time.

use ggd_model::ValueRef;

const ZEROS: u64 = 0x3030_3030_3030_3030;

/// Checks eight digits at once, and then folds them in pairs, fours and eights.
#[inline]
fn eight_digits(word: u64) -> Option<u64> {
    let low = word.wrapping_sub(ZEROS);
    if (word.wrapping_add(0x4646_4646_4646_4646) | low) & 0x8080_8080_8080_8080 != 0 {
        return None;
    }
    let pairs = low.wrapping_mul(10).wrapping_add(low >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_ffff_0000_ffff;
    Some(fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xffff_ffff)
}

/// The value of a whole number that prints back as this very text.
#[inline(always)]
pub(crate) fn whole_number(cell: &str) -> Option<i64> {
    let ([b'-', digits @ ..] | digits) = cell.as_bytes();
    if digits.is_empty() || digits.len() > 19 || (digits[0] == b'0' && cell.len() > 1) {
        return None;
    }
    let (head, eights) = digits.as_rchunks::<8>();
    let mut value = match digits.first_chunk::<8>() {
        // A loop over the first few digits would mispredict its end, so they are padded to eight with zeros.
        Some(first) => {
            let word = u128::from(u64::from_le_bytes(*first)) << 64 | u128::from(ZEROS);
            eight_digits((word >> (8 * head.len())) as u64)?
        }
        None if let Some((first, last)) = head.first_chunk::<4>().zip(head.last_chunk::<4>()) => {
            let [first, last] = [first, last].map(|four| u64::from(u32::from_le_bytes(*four)));
            let bits = 8 * head.len();
            eight_digits(ZEROS >> bits | first << (64 - bits) | last << 32)?
        }
        None => {
            head.iter().try_fold(0, |value, byte| byte.is_ascii_digit().then(|| value * 10 + u64::from(byte - b'0')))?
        }
    };
    for eight in eights {
        value = value * 100_000_000 + eight_digits(u64::from_le_bytes(*eight))?;
    }
    i64::try_from(value).ok().map(|value| if digits.len() < cell.len() { -value } else { value })
}

/// A cell as it is held until its column's type is known. Nothing is lost: the text can be had back.
#[inline]
pub(crate) fn raw(cell: &str) -> ValueRef<'_> {
    whole_number(cell).map_or(ValueRef::Text(cell), |number| ValueRef::Number(number.into()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_whole_number_is_one_that_prints_back() {
        let mut cells: Vec<String> =
            ["0", "-0", "007", "-", "", "1234567/", "1234567:", "12345678é", "1x3456789", "12345x789012", "+1"]
                .map(String::from)
                .into();
        cells.extend((0..20).flat_map(|digits| {
            ["9876543210987654321099", "-1000000070000000900000"].map(|all| all[..=digits].to_owned())
        }));
        for cell in cells {
            let expected = cell.parse::<i64>().ok().filter(|number| number.to_string() == cell);
            assert_eq!(super::whole_number(&cell), expected, "{cell}");
        }
    }
}
