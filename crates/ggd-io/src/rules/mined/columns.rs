//! Finds the rule and its confidence among the fields of a line.

use ggd_model::Number;

/// The headings of a confidence, the best first, without case, space and punctuation.
const CONFIDENCES: [&str; 7] =
    ["pcaconfidence", "pcaconf", "stdconfidence", "standardconfidence", "stdconf", "confidence", "conf"];

/// What a header says.
pub(super) struct Columns {
    separator: char,
    count: usize,
    /// The rule, or its body and its head.
    rule: Vec<usize>,
    /// The best first.
    confidences: Vec<usize>,
}

pub(super) struct Row {
    pub rule: String,
    pub confidence: Option<Number>,
    /// Whether it has a field for each column and a number among them, and so is no line of a log.
    pub is_whole: bool,
}

/// The fields of a line. Tabs are never quoted, so a quote between them belongs to a literal.
fn fields(line: &str, separator: char) -> Vec<String> {
    if separator == '\t' || !line.contains('"') {
        return line.split(separator).map(str::to_owned).collect();
    }
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).delimiter(separator as u8).from_reader(line.as_bytes());
    reader.records().flatten().flat_map(|record| Vec::from_iter(record.iter().map(str::to_owned))).collect()
}

/// A number as miners print it, in any locale, or as a percentage.
fn score(field: &str) -> Option<Number> {
    let field = field.trim().replace(',', ".");
    match field.strip_suffix('%') {
        Some(percent) => Some(&percent.trim().parse::<Number>().ok()? * &Number::scaled(1, 2)),
        None => field.parse().ok(),
    }
}

/// The first of some fields that holds a share. AMIE prints a negative one for what it did not work out.
fn confidence(fields: &[String], positions: &[usize]) -> Option<Number> {
    let shares = positions.iter().filter_map(|position| score(fields.get(*position)?));
    shares.into_iter().find(|share| (Number::ZERO..=Number::ONE).contains(share))
}

impl Columns {
    pub fn of_header(line: &str) -> Option<Self> {
        let start = line.trim_start_matches(['"', ',', ';', '\t']);
        if line.contains(['?', '(']) || !start.starts_with(char::is_alphabetic) {
            return None;
        }
        let separator = ['\t', ';', ','].into_iter().find(|mark| line.contains(*mark))?;
        let plain = |field: &String| field.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let headings = Vec::from_iter(fields(line, separator).iter().map(plain));
        let find = |name: &str| headings.iter().position(|heading| heading == name);
        let confidences = Vec::from_iter(CONFIDENCES.into_iter().filter_map(find));
        let rule = find("rule").map(|at| vec![at]).or_else(|| Some(vec![find("body")?, find("head")?]))?;
        let has_scores = !confidences.is_empty() || find("headcoverage").or(find("support")).is_some();
        has_scores.then_some(Self { separator, count: headings.len(), rule, confidences })
    }

    pub fn row(&self, line: &str) -> Row {
        let mut fields = fields(line, self.separator);
        // A rule's own commas need not be quoted.
        if let ([rule], ',', Some(spare @ 1..)) = (&self.rule[..], self.separator, fields.len().checked_sub(self.count))
        {
            let whole = fields[*rule..=rule + spare].join(",");
            fields.splice(*rule..=rule + spare, [whole]);
        }
        let parts = Vec::from_iter(self.rule.iter().filter_map(|position| fields.get(*position)).map(String::as_str));
        let is_whole = fields.len() >= self.count && fields.iter().any(|field| score(field).is_some());
        // A body that was lost must not be read as one that always holds.
        let has_all_parts = parts.iter().all(|part| !part.trim().is_empty());
        let is_split_right = self.rule.len() == 1 || fields.len() <= self.count && has_all_parts;
        let rule = if is_split_right { parts.join(" => ") } else { String::new() };
        Row { rule, confidence: confidence(&fields, &self.confidences), is_whole }
    }
}

impl Row {
    /// AnyBURL has two counts and the confidence before the rule. AMIE has the head coverage and two confidences after it.
    pub fn without_header(line: &str) -> Self {
        let mut fields = fields(line.trim(), '\t');
        if let [only] = &fields[..] {
            let parts = self::fields(only, ',');
            let scores = parts
                .iter()
                .rev()
                .take_while(|field| score(field).is_some() || field.trim().len() == 2 && field.contains('?'));
            let (rule, scores) = parts.split_at(parts.len() - scores.count());
            if !scores.is_empty() {
                fields = std::iter::once(rule.join(",")).chain(scores.iter().cloned()).collect();
            }
        }
        let at = fields.iter().position(|field| score(field).is_none()).unwrap_or(0);
        let confidence = confidence(&fields, &if at == 0 { vec![3, 2] } else { vec![at - 1] });
        Self { rule: fields.swap_remove(at), confidence, is_whole: false }
    }
}
