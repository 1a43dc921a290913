//! AMIE's output as it is: a log in which each mined rule is a line, followed by its scores.

use ggd_model::{Name, Pattern, RuleDraft, SyntaxError};

use super::atoms::Atoms;

pub(super) fn is_rule(line: &str) -> bool {
    line.split_once("=>").is_some_and(|(body, head)| body.contains('?') && head.contains('?'))
}

/// The rules with their lines, numbered after `stem`.
pub(super) fn read(text: &str, stem: &str) -> Result<Vec<(usize, RuleDraft)>, SyntaxError> {
    let (mut rules, mut start) = (Vec::new(), 0);
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let span = start..start + line.split('\t').next().unwrap_or(line).trim_end().len();
        start += line.len();
        let Some((body, head)) = line.split_once("=>").filter(|(body, head)| body.contains('?') || head.contains('?'))
        else {
            continue;
        };
        let (name, mut atoms) = (Name::from(format!("{stem}_{}", rules.len() + 1)), Atoms::default());
        let mut side = |written: &str| {
            side(&mut atoms, written).map_err(|cause| {
                SyntaxError::new("inexpressible", format!("rule `{name}` {cause}"), text, span.clone())
            })
        };
        let (source, target) = (side(body)?, side(head.trim_start().split('\t').next().unwrap_or(head))?);
        rules.push((number, RuleDraft { name, source, target: Some(target) }));
    }
    Ok(rules)
}

/// Reads atoms written as `p(?a,?b)`, or as `?a p ?b`.
fn side(atoms: &mut Atoms, written: &str) -> Result<Pattern<Name>, String> {
    let words: Vec<&str> = written.split_whitespace().collect();
    let functional = |word: &'_ str| -> Option<[String; 3]> {
        let (predicate, arguments) = word.strip_suffix(')')?.split_once('(')?;
        arguments.split_once(',').map(|(subject, object)| [subject, predicate, object].map(str::to_owned))
    };
    let triples: Vec<[String; 3]> =
        match (words.iter().map(|word| functional(word)).collect::<Option<Vec<_>>>(), words.as_chunks::<3>()) {
            (Some(triples), _) if !triples.is_empty() => triples,
            (_, (triples, [])) if !triples.is_empty() => {
                triples.iter().map(|triple| triple.map(str::to_owned)).collect()
            }
            _ => return Err("is not a list of binary atoms".to_owned()),
        };
    let bare = |name: &str| name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name).to_owned();
    for [subject, predicate, object] in &triples {
        let is_type = matches!(&*bare(predicate), "rdf:type" | "http://www.w3.org/1999/02/22-rdf-syntax-ns#type");
        match (subject.strip_prefix('?'), object.strip_prefix('?')) {
            _ if predicate.starts_with('?') => {
                return Err(format!("has the variable `{predicate}` as a predicate, which a rule cannot express"));
            }
            (Some(_), Some(_)) if is_type => {
                return Err("has a variable as a class, which a rule cannot express".to_owned());
            }
            (Some(a), Some(b)) if bare(predicate) == "equals" => atoms.same(a, b),
            (Some(a), Some(b)) if bare(predicate) == "differentFrom" => atoms.distinct(a, b),
            (Some(from), Some(to)) => atoms.edge(from, &bare(predicate), to),
            (Some(var), None) if is_type => atoms.label(var, &bare(object)),
            (from, _) => {
                return Err(format!(
                    "names the individual `{}`, which a rule cannot express",
                    if from.is_some() { object } else { subject }
                ));
            }
        }
    }
    Ok(atoms.take_side())
}
