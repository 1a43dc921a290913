//! The warnings that go with answers, for the command and the Python module. It may change in any release.

use ggd_chase::{Repairer, generating_cycle};
use ggd_io::FileError;
use ggd_io::RuleFiles;
use ggd_match::{Advice, RelationValidator, Validator};
use ggd_model::{Constraint, Graph, Items, Name, Rule};
use ggd_reason::Vacuity;
use ggd_shacl::{Citation, Minimized, Shapes, Validation};
use indexmap::IndexMap;
use rayon::prelude::*;

use crate::data::plan::about;
use crate::words::counted;

/// That shapes and rules were given together.
pub const SHAPES_BESIDE_RULES: &str =
    "beside rules, shapes stand for what `ggd convert --to ggd` prints, and the answer is about any graph, RDF or not";

/// How many kinds of skipped parts get a warning of their own.
const WARNED: usize = 5;

/// Listing more matches than this takes minutes.
const HUGE: u64 = 2_000_000_000;

/// What a user should hear about shapes before any answer.
pub fn of_shapes(shapes: &Shapes, file: &str) -> Vec<String> {
    let mut all = Vec::from_iter(shapes.warnings().iter().map(ToString::to_string));
    all.extend(of_skipped(shapes, file));
    if !shapes.has_targets() {
        let lack =
            if shapes.shape_count() == 0 { "there are no shapes in it" } else { "no shape has a target that counts" };
        all.push(format!("{file}: {lack}, so all data conforms"));
    }
    all
}

/// Those of these notices that are about the parts that are left out.
pub fn of_skipped(shapes: &Shapes, file: &str) -> Vec<String> {
    let mut kinds = IndexMap::<&str, (_, usize)>::new();
    shapes.skipped().iter().for_each(|part| kinds.entry(&part.reason).or_insert((part, 0)).1 += 1);
    let mut all = Vec::from_iter(kinds.values().take(WARNED).map(|(first, count)| match count {
        1 => first.to_string(),
        _ => format!("{first} ({count} times)"),
    }));
    if !kinds.is_empty() {
        let parts = counted(shapes.skipped().len(), "part");
        all.push(format!("{file}: left out {parts} of the shapes, which `--format json` lists under `skipped`"));
    }
    all
}

/// That imports of the shapes were given as data.
pub fn of_imports_in_data(validation: &Validation<'_>) -> Vec<String> {
    let notice = |iri: &String| {
        format!(
            "the shapes import <{iri}>, which stands among the data; name its file with `--shapes` to use its shapes"
        )
    };
    validation.imports_in_data.iter().map(notice).collect()
}

/// That constraints follow only because others clash, given the clash of each.
pub fn of_clashes<'c>(clashes: impl IntoIterator<Item = &'c Vec<Citation>>) -> Vec<String> {
    let mut counts = IndexMap::<String, usize>::new();
    for clash in clashes.into_iter().filter(|clash| !clash.is_empty()) {
        *counts.entry(Vec::from_iter(clash.iter().map(ToString::to_string)).join(", ")).or_default() += 1;
    }
    let notice = |(clash, count): (String, usize)| {
        format!(
            "for {} there is nothing to apply to, because these clash: {clash}",
            counted(count, "implied constraint")
        )
    };
    counts.into_iter().map(notice).collect()
}

/// That the subclass triples of the shapes would change the results.
pub fn of_subclasses(validation: &Validation<'_>) -> Option<String> {
    let results = counted(validation.with_subclasses?, "result");
    Some(format!(
        "`rdfs:subClassOf` triples count only in the data. With those of the shapes there would be {results}; name the shapes among the data to get them"
    ))
}

/// That constraints were dropped because of subclass triples.
pub fn of_drops(result: &Minimized) -> Option<&'static str> {
    let needs_subclasses = result.dropped.iter().flat_map(|own| &own.implied_by).any(|own| own.component.is_none());
    needs_subclasses.then_some(
        "some drops rest on `rdfs:subClassOf` triples, which validators follow only where they stand in the data",
    )
}

/// That rules from shapes cannot validate as the shapes do.
pub fn of_inexact_rules(file: &str) -> String {
    format!(
        "{file}: some of these rules define labels or edges that no data has, so they cannot validate as the shapes do"
    )
}

/// That some mined rules are not among the shapes.
pub fn of_unsaid_rules(count: usize) -> Option<String> {
    (count > 0).then(|| format!("SHACL cannot say {} about edges' values or all nodes", counted(count, "rule")))
}

/// Refuses a confidence that is no number, and warns if no rule has any.
pub fn of_confidences(files: &RuleFiles) -> Result<Option<&'static str>, FileError> {
    let rules = if let Items::Rules(rules) = &files.items { &rules[..] } else { &[] };
    if let Some(position) = rules.iter().position(|rule| rule.confidence().is_none()) {
        let (file, line) = files.place(position);
        let error = FileError::new(file, format!("the `@confidence` of `{}` is no number", rules[position].name()));
        return Err(line.into_iter().fold(error, FileError::at));
    }
    let has_none = rules.iter().all(|rule| rule.annotation("confidence").is_none());
    Ok(has_none.then_some("no rule has a confidence, so `--by-confidence` changes nothing"))
}

/// The first few names, and how many more there are.
fn some_names(names: &[Name]) -> String {
    let shown = Vec::from_iter(names.iter().take(WARNED).map(|name| format!("`{name}`"))).join(", ");
    if names.len() > WARNED { format!("{shown} and {} more", names.len() - WARNED) } else { shown }
}

/// A warning for each clash that makes implied rules vacuous.
pub fn of_vacuity(vacuity: &Vacuity) -> Vec<String> {
    let mut by_clash = IndexMap::<&[Name], Vec<Name>>::new();
    vacuity.clashes.iter().for_each(|(rule, clash)| by_clash.entry(&clash[..]).or_default().push(rule.clone()));
    let warning = |(clash, rules): (&&[Name], &Vec<Name>)| {
        let cause = match clash {
            [] => "it contradicts itself".to_owned(),
            [only] => format!("`{only}` rules it out"),
            _ => format!("`{}` clash there", clash.join("`, `")),
        };
        format!("the answer on {} is vacuous: the source can never match, since {cause}", some_names(rules))
    };
    by_clash.iter().map(warning).collect()
}

/// The same for dropped rules. Those are lost, so it also says where a limit left a clash open.
pub fn of_vacuous_drops(vacuity: &Vacuity) -> Vec<String> {
    let open = (!vacuity.undecided.is_empty()).then(|| {
        let rules = some_names(&vacuity.undecided);
        format!("it is not known whether the source of {rules} can match: the search for a match hit its limit")
    });
    of_vacuity(vacuity).into_iter().chain(open).collect()
}

/// The signs that rules do not fit a graph.
pub fn of_misfits(validator: &Validator<'_>, rules: &[Rule], is_wanted: fn(&Advice) -> bool) -> Vec<String> {
    let of_rule = |rule: &Rule| {
        Vec::from_iter(
            validator
                .advice(rule)
                .into_iter()
                .filter(is_wanted)
                .map(|advice| format!("rule `{}`: {advice}", rule.name())),
        )
    };
    rules.iter().flat_map(of_rule).collect()
}

/// The tests that cannot hold on a graph's values. A label or key that it lacks may be one that repair adds.
pub fn of_misfits_in_repair(graph: &Graph, rules: &[Rule]) -> Vec<String> {
    of_misfits(&Validator::new(graph), rules, |advice| matches!(advice, Advice::WrongKind { .. }))
}

/// That a repair may never end.
pub fn of_cycle(rules: &[Rule], repairer: &Repairer<'_>) -> Option<String> {
    Some(format!(
        "the rules are not weakly acyclic ({}), so repair may never end; it stops at {} new elements",
        generating_cycle(rules)?.join(" -> "),
        repairer.most_new()
    ))
}

/// The constants of a constraint that no row has.
pub fn of_constants(validator: &RelationValidator<'_>, constraint: &Constraint) -> Vec<String> {
    let notice = |(unknown, nearest)| match nearest {
        Some(nearest) => format!("constraint `{}`: no row has {unknown}; did you mean {nearest}?", constraint.name()),
        None => format!("constraint `{}`: no row has {unknown}", constraint.name()),
    };
    validator.unknown_constants(constraint).into_iter().map(notice).collect()
}

/// A notice for each rule that must list a huge number of matches.
pub fn of_plans(validator: &Validator<'_>, rules: &[Rule]) -> Vec<String> {
    let notice = |rule: &Rule| {
        let listed = Some(validator.plan(rule).listed).filter(|listed| *listed > HUGE)?;
        Some(format!("rule `{}` must go through {} matches one by one; `--plan` shows how", rule.name(), about(listed)))
    };
    let can_multiply = |rule: &&Rule| {
        rule.source().nodes.len() > 1 + rule.source().edges.len().min(1) || rule.source().edges.len() > 1
    };
    rules.par_iter().filter(can_multiply).filter_map(notice).collect()
}
