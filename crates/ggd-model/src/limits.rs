//! Limits on input. Each lies well above real use and keeps hostile input from exhausting the machine.

/// The most nodes and edges in one rule, or tuples in one constraint.
pub const PATTERN_PARTS: usize = 1_000;

/// The most conditions in one rule, or entries in one constraint.
pub const CONDITIONS: usize = 10_000;

/// The most digits in a number, and the largest exponent.
pub const DIGITS: usize = 1_000;

/// The most bytes in one name, text, cell or row.
pub const FIELD_BYTES: usize = 16 << 20;

/// The deepest nesting of lists, maps and XML elements.
pub const NESTING: usize = 128;

/// The deepest nesting of `and`, `or`, `not`, parentheses, sums and patterns in a formula.
pub const FORMULA_DEPTH: usize = 64;

/// The greatest number that a count may be compared with.
pub const COUNT: i64 = 1_000_000_000_000_000;

/// The most values that one sum may multiply or divide by each other, which bounds the digits of its value.
pub const FACTORS: usize = 100;

/// The greatest number in the bounds of a path, as in `*2..4`.
pub const PATH_EDGES: u32 = 64;

/// The most bytes in the automaton of one pattern in text.
pub const AUTOMATON_BYTES: usize = 16 << 20;
