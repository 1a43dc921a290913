//! Numbers, comparisons and variables as SMT-LIB spells them.

use ggd_model::{Kind, Number, Op, Ratio, Var};

/// A formula, or what keeps it from being written.
pub(super) type Encoded = Result<String, String>;

pub(super) fn real(number: &Number) -> String {
    let size = number.clone().abs().to_string();
    let size = if size.contains('.') { size } else { size + ".0" };
    if *number < Number::ZERO { format!("(- {size})") } else { size }
}

pub(super) fn fraction(ratio: &Ratio) -> String {
    format!("(/ {} {})", real(ratio.parts().0), real(ratio.parts().1))
}

pub(super) fn compared(op: Op, a: &str, b: &str) -> String {
    if op == Op::Ne { format!("(distinct {a} {b})") } else { format!("({op} {a} {b})") }
}

pub(super) fn is(kind: Kind, value: &str) -> String {
    format!("((_ is {kind}) {value})")
}

pub(super) fn values_compared(a: &str, op: Op, b: &str) -> String {
    if !op.is_order() {
        return format!("(and (distinct {a} missing) (distinct {b} missing) {})", compared(op, a, b));
    }
    let both = |kind: Kind| format!("(and {} {})", is(kind, a), is(kind, b));
    format!("(and (or {} {}) ({op} (magnitude {a}) (magnitude {b})))", both(Kind::Number), both(Kind::Date))
}

pub(super) fn var(var: Var) -> String {
    format!("x{}", var.0)
}

/// The declarations of a quantifier or a function.
pub(super) fn elements(names: impl Iterator<Item = String>) -> String {
    names.map(|name| format!("({name} Element)")).collect()
}
