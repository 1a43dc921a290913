//! Seeded random rules and graphs over a few labels and keys, so that they interact.

use fastrand::Rng;
use ggd_model::{EdgeRecord, GraphRecords, NodeRecord, Properties, Rule, RuleSet, Value};

pub struct Random {
    pub rng: Rng,
    /// Whether texts and their distances appear, besides numbers.
    pub has_texts: bool,
    /// How much deeper formulas may nest. At 0 only the forms of the first release appear.
    depth: usize,
}

const TEXTS: [&str; 8] = ["", "ab", "Ab", "ba", "é b", "b é ab", "abé😀", " "];

impl Random {
    pub fn new(seed: u64, has_texts: bool) -> Self {
        Self { rng: Rng::with_seed(seed), has_texts, depth: 0 }
    }

    pub fn with_formulas(seed: u64, has_texts: bool) -> Self {
        Self { depth: 2, ..Self::new(seed, has_texts) }
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn node(&mut self, var: &str) -> String {
        format!("({var}{})", self.pick(&["", "", ":A", ":A", ":B", ":B", ":A:B"]))
    }

    fn edge(&mut self, var: &str) -> String {
        let label = self.pick(&[":r", ":r", ":r", ":s", ""]);
        if self.depth > 0 && self.rng.u8(..5) == 0 {
            let forms = ["-[#]-", "-[#:r]-", "-[#:r|s]->", "<-[#:s|u]-", "-[#:r|s]-", "-[#:r {p: 1}]->"];
            return self.pick(&forms).replace('#', var);
        }
        if self.rng.u8(..3) > 0 { format!("-[{var}{label}]->") } else { format!("<-[{var}{label}]-") }
    }

    fn path(&mut self) -> &'static str {
        self.pick(&["-[:r*]->", "-[:r*]->", "<-[:r*]-", "-[:r*0..]->", "-[:r|s*]->", "-[*]->", "-[:r*]-"])
    }

    /// A pattern that starts at a node that is bound, and perhaps conditions on the node that it brings.
    fn nested(&mut self, vars: &[&str], nodes: &[&str]) -> String {
        let (from, new) = (self.pick(nodes), format!("v{}", self.depth));
        let step = if self.rng.u8(..8) == 0 { self.path().to_owned() } else { self.edge("") };
        let pattern = format!("({from}){step}{}", self.node(&new));
        if self.rng.bool() {
            pattern
        } else {
            format!("{pattern} where {}", self.condition(&[vars, &[&new, &new]].concat()))
        }
    }

    fn formula(&mut self, vars: &[&str]) -> String {
        let nodes: Vec<&str> = vars.iter().copied().filter(|var| !var.starts_with('e')).collect();
        let (a, b, op) = (self.pick(vars), self.pick(vars), self.pick(&["=", "!=", "<", "<=", ">", ">="]));
        let (from, to) = (self.pick(&nodes), self.pick(&nodes));
        match self.rng.u8(..if self.has_texts { 24 } else { 20 }) {
            0..=2 => format!("not ({})", self.condition(vars)),
            3..=5 => format!("({} or {})", self.condition(vars), self.conditions(vars, &[1, 1, 2])),
            6 | 7 => format!("{}exists {{ {} }}", self.pick(&["", "not "]), self.nested(vars, &nodes)),
            8..=10 => format!("count {{ {} }} {op} {}", self.nested(vars, &nodes), self.pick(&[0, 1, 1, 2, 2, 6])),
            11 => format!("{}({from}){}({to})", self.pick(&["", "not "]), self.edge("")),
            12 => format!("{}({from}){}({to})", self.pick(&["", "not "]), self.path()),
            13 => format!("{}({from}:{})", self.pick(&["", "not "]), self.pick(&["A", "B"])),
            14 => format!("id({from}) {}", self.pick(&["= 'n0'", "!= 'n0'", "in ['n1', 'n0']", "= 'n1'"])),
            15 | 16 => format!("{a}.p {}", self.pick(&["is null", "is integer", "is integer", "not in [0, 1]"])),
            17 | 18 => format!("{a}.p {} {op} {b}.p", self.pick(&["+ 1", "- 0.5", "+ 0"])),
            19 => format!("0 {} {a}.p < {}", self.pick(&["<", "<="]), self.pick(&[1, 2])),
            20 | 21 => format!("{a}.t =~ '{}'", self.pick(&["a.*", "(ab|ba)*", "(?i)AB", "[^a]*", ".{2,3}", " ?"])),
            22 => format!(
                "{a}.t {} '{}'",
                self.pick(&["starts with", "ends with", "contains"]),
                self.pick(&["a", "b", "é"])
            ),
            _ => format!("length({a}.t) {op} {}", self.rng.u8(..4)),
        }
    }

    fn condition(&mut self, vars: &[&str]) -> String {
        if self.depth > 0 && self.rng.u8(..4) > 0 {
            self.depth -= 1;
            let formula = self.formula(vars);
            self.depth += 1;
            return formula;
        }
        let (a, b, op) = (self.pick(vars), self.pick(vars), self.pick(&["=", "=", "!=", "<", "<=", "<=", ">", ">="]));
        let (number, text) = (self.rng.u8(..3).to_string(), Value::from(self.pick(&TEXTS)).to_string());
        let (number, text) = if self.rng.bool() { (number, text) } else { (format!("{b}.p"), format!("{b}.t")) };
        match self.rng.u8(..if self.has_texts { 12 } else { 8 }) {
            0 | 1 => format!("{a} {} {b}", self.pick(&["=", "!="])),
            2 => format!("{a}.p {}", self.pick(&["is number", "is not null", "in [0, 2]", "is text"])),
            3..=5 => format!("{a}.p {op} {number}"),
            6 | 7 => format!("abs({a}.p, {number}) {op} {}", self.pick(&["0", "1", "1.5"])),
            8 => format!("{a}.t {} {text}", self.pick(&["=", "!="])),
            9 | 10 => format!(
                "{}({a}.t, {text}) {op} {}",
                self.pick(&["edit", "edit", "edit_nocase", "damerau"]),
                self.rng.u8(..3)
            ),
            _ => format!(
                "{}({a}.t, {text}) {op} {}",
                self.pick(&["jaccard", "jaccard_nocase"]),
                self.pick(&["0", "0.5", "1"])
            ),
        }
    }

    fn conditions(&mut self, vars: &[&str], counts: &[usize]) -> String {
        (0..self.pick(counts)).map(|_| self.condition(vars)).collect::<Vec<_>>().join(" and ")
    }

    /// Up to two more parts, each of which may bring one of `new` and one of `edges`.
    fn side(
        &mut self,
        vars: &mut Vec<&'static str>,
        mut paths: Vec<String>,
        new: [&'static str; 2],
        edges: [&'static str; 2],
    ) -> String {
        for (var, edge) in
            new.into_iter().zip(edges).take(self.pick(&[0, 1, 1, 1, 2]).max(usize::from(paths.is_empty())))
        {
            let nodes: Vec<&str> = vars.iter().copied().filter(|var| !var.starts_with('e')).collect();
            let (a, b) = (self.pick(&nodes), self.pick(&nodes));
            let edge = if vars.contains(&"e1") && self.rng.u8(..12) == 0 { "e1" } else { edge };
            let (path, more) = match self.rng.u8(..8) {
                0 if self.depth > 0 && self.rng.bool() => {
                    (format!("({a}){}{}", self.path(), self.node(var)), vec![var])
                }
                0 => (self.node(var), vec![var]),
                1 => (self.node(a), vec![]),
                2 | 3 => (format!("({a}){}({b})", self.edge(edge)), vec![edge]),
                _ => (format!("({a}){}{}", self.edge(edge), self.node(var)), vec![edge, var]),
            };
            paths.push(path);
            vars.extend(more);
        }
        let conditions = self.conditions(vars, &[0, 0, 1, 1, 2]);
        paths.join(", ") + if conditions.is_empty() { "" } else { " where " } + &conditions
    }

    pub fn rule(&mut self, name: &str) -> Rule {
        let (mut vars, first) = (vec!["x"], self.node("x"));
        let source = self.side(&mut vars, vec![first], ["y", "z"], ["e1", "e2"]);
        let target = match self.rng.u8(..20) {
            0 => "false".to_owned(),
            1..=7 => self.conditions(&vars, &[1, 1, 2]),
            8..=10 => format!("(x:{})", self.pick(&["A", "B"])),
            _ => self.side(&mut vars, Vec::new(), ["m", "n"], ["e3", "e4"]),
        };
        format!("rule {name}: {source} => {target};").parse().unwrap()
    }

    pub fn rules(&mut self, most: usize) -> RuleSet {
        RuleSet::new((0..self.rng.usize(1..=most)).map(|number| self.rule(&format!("r{number}")))).unwrap()
    }

    fn properties(&mut self) -> Properties {
        let number = self.pick(&[
            None,
            Some(0.into()),
            Some(1.into()),
            Some(2.into()),
            Some(Value::Number("0.5".parse().unwrap())),
            Some("ab".into()),
        ]);
        let text = (self.has_texts && self.rng.u8(..5) > 0).then(|| Value::from(self.pick(&TEXTS)));
        [("p", number), ("t", text)].into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
    }

    pub fn graph(&mut self, most_nodes: usize, most_edges: usize) -> GraphRecords {
        let mut graph = GraphRecords::default();
        for number in 0..self.rng.usize(1..=most_nodes) {
            let labels = ["A", "B"].into_iter().filter(|_| self.rng.bool()).map(Into::into).collect();
            graph.nodes.push(NodeRecord { id: format!("n{number}"), labels, properties: self.properties() });
        }
        for number in 0..self.rng.usize(..=most_edges) {
            let (from, to, label) = (
                self.pick(&graph.nodes).id,
                self.pick(&graph.nodes).id,
                self.pick(&[Some("r"), Some("r"), Some("r"), Some("s"), None]),
            );
            graph.edges.push(EdgeRecord {
                id: format!("e{number}"),
                label: label.map(Into::into),
                from,
                to,
                properties: self.properties(),
            });
        }
        graph
    }
}
