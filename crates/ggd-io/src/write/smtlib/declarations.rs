//! Declares the symbols that a script has used, with the laws of its distances.

use super::encoder::Encoder;
use super::spelling::{fraction, real};
use super::strings;

impl Encoder {
    pub(super) fn declarations(&self, single_label: bool) -> String {
        let mut lines: Vec<String> = Vec::new();
        lines.extend(
            self.node_labels
                .iter()
                .enumerate()
                .map(|(at, name)| format!("(declare-fun label{at} (Element) Bool) ; {name:?}")),
        );
        lines.extend(self.edge_labels.iter().enumerate().map(|(at, name)| format!("; edge label {at} is {name:?}")));
        lines.extend(
            self.keys.iter().enumerate().map(|(at, name)| format!("(declare-fun key{at} (Element) Value) ; {name:?}")),
        );
        lines.extend(self.texts.iter().enumerate().map(|(at, text)| {
            if self.has_strings {
                format!("(define-fun text{at} () Text {})", strings::literal(text))
            } else {
                format!("(declare-const text{at} Text) ; {text:?}")
            }
        }));
        // A graph need not have the node with an id, so its element may be no node.
        lines.extend(self.ids.iter().enumerate().map(|(at, id)| format!("(declare-const id{at} Element) ; {id:?}")));
        for (symbol, count) in [("text", self.texts.len()), ("id", self.ids.len())] {
            if count > 1 {
                lines.push(format!(
                    "(assert (distinct{}))",
                    (0..count).map(|at| format!(" {symbol}{at}")).collect::<String>()
                ));
            }
        }
        if single_label {
            lines.push("(declare-fun node_label (Element) Int)".to_owned());
            lines.extend(
                (0..self.node_labels.len())
                    .map(|at| format!("(assert (forall ((x Element)) (=> (label{at} x) (= (node_label x) {at}))))")),
            );
        }
        for (at, measure) in
            self.distances.iter().enumerate().filter_map(|(at, distance)| Some((at, distance.on_texts()?)))
        {
            let d = format!("distance{at}");
            let laws = measure.laws();
            lines.push(format!("(declare-fun {d} (Text Text) Real) ; {:?}", measure.name()));
            let of_pairs = [
                Some(format!("(>= ({d} a b) 0.0)")),
                laws.symmetric.then(|| format!("(= ({d} a b) ({d} b a))")),
                laws.zero_on_equal.then(|| format!("(=> (= a b) (= ({d} a b) 0.0))")),
                laws.zero_means_equal.then(|| format!("(=> (= ({d} a b) 0.0) (= a b))")),
                laws.whole.then(|| format!("(is_int ({d} a b))")),
                laws.greatest.map(|most| format!("(<= ({d} a b) {})", real(&most))),
            ];
            lines.extend(
                of_pairs.into_iter().flatten().map(|law| format!("(assert (forall ((a Text) (b Text)) {law}))")),
            );
            if laws.triangle {
                lines.push(format!(
                    "(assert (forall ((a Text) (b Text) (c Text)) (<= ({d} a c) (+ ({d} a b) ({d} b c)))))"
                ));
            }
            for ((i, a), (j, b)) in
                self.texts.iter().enumerate().flat_map(|a| self.texts.iter().enumerate().map(move |b| (a, b)))
            {
                if i < j || !laws.symmetric {
                    lines.push(format!("(assert (= ({d} text{i} text{j}) {}))", fraction(&measure.between(a, b))));
                }
            }
        }
        lines.extend(self.definitions.iter().cloned());
        lines.iter().map(|line| format!("{line}\n")).collect()
    }
}
