//! Stripped partitions (Huhtala et al., 1999), stripped further of the clusters that agree on the right side.

use super::MISSING;

/// The clusters of rows that agree on some columns, and not all on the right one.
#[derive(Clone, Debug, Default)]
pub(super) struct Partition {
    rows: Vec<u32>,
    /// Where each cluster ends.
    ends: Vec<u32>,
}

/// Room to work in. It has an entry for each code, which is 0 between uses.
pub(super) struct Tallies {
    by_code: Vec<u32>,
    groups: Vec<Group>,
}

struct Group {
    size: u32,
    right: u32,
    is_mixed: bool,
    next: u32,
}

impl Tallies {
    pub fn new(rows: usize) -> Self {
        Self { by_code: vec![0; rows], groups: Vec::new() }
    }
}

impl Partition {
    /// The partition of no columns, over the rows that have a value on the right.
    pub fn whole(right: &[u32]) -> Self {
        let rows: Vec<u32> = (0..right.len() as u32).filter(|row| right[*row as usize] != MISSING).collect();
        if rows.iter().all(|row| right[*row as usize] == right[rows[0] as usize]) {
            return Self::default();
        }
        Self { ends: vec![rows.len() as u32], rows }
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn cluster_count(&self) -> usize {
        self.ends.len()
    }

    pub fn clusters(&self) -> impl Iterator<Item = &[u32]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(start, end)| &self.rows[*start as usize..*end as usize])
    }

    /// Becomes `coarse` with one more column. A missing value agrees with none.
    pub fn refine(&mut self, coarse: &Self, column: &[u32], right: &[u32], tallies: &mut Tallies) {
        self.rows.clear();
        self.ends.clear();
        for cluster in coarse.clusters() {
            let code = |row: &u32| column[*row as usize];
            if cluster.iter().all(|row| code(row) == code(&cluster[0])) {
                if code(&cluster[0]) != MISSING {
                    self.rows.extend_from_slice(cluster);
                    self.ends.push(self.rows.len() as u32);
                }
            } else if cluster.len() > 2 {
                self.split(cluster, column, right, tallies);
            }
        }
    }

    fn split(&mut self, cluster: &[u32], column: &[u32], right: &[u32], Tallies { by_code, groups }: &mut Tallies) {
        let coded = || cluster.iter().map(|row| (*row, column[*row as usize])).filter(|(_, code)| *code != MISSING);
        groups.clear();
        for (row, code) in coded() {
            let (number, right) = (&mut by_code[code as usize], right[row as usize]);
            if *number == 0 {
                groups.push(Group { size: 0, right, is_mixed: false, next: 0 });
                *number = groups.len() as u32;
            }
            let group = &mut groups[*number as usize - 1];
            group.size += 1;
            group.is_mixed |= group.right != right;
        }
        let mut end = self.rows.len() as u32;
        for group in groups.iter_mut().filter(|group| group.is_mixed) {
            (group.next, end) = (end, end + group.size);
            self.ends.push(end);
        }
        self.rows.resize(end as usize, 0);
        for (row, code) in coded() {
            let group = &mut groups[by_code[code as usize] as usize - 1];
            if group.is_mixed {
                self.rows[group.next as usize] = row;
                group.next += 1;
            }
        }
        coded().for_each(|(_, code)| by_code[code as usize] = 0);
    }

    /// The fewest rows without which the dependency holds: the measure g3 of Kivinen and Mannila (1995).
    pub fn errors(&self, right: &[u32], Tallies { by_code, .. }: &mut Tallies) -> usize {
        let of_cluster = |cluster: &[u32]| {
            let codes = || cluster.iter().map(|row| right[*row as usize] as usize);
            codes().for_each(|code| by_code[code] += 1);
            cluster.len() - codes().fold(0, |most, code| most.max(std::mem::take(&mut by_code[code]))) as usize
        };
        self.clusters().map(of_cluster).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_clusters_that_disagree_stay() {
        let (right, mut tallies) = ([0, 0, 1, 2, 2, 3, 4, MISSING], Tallies::new(8));
        let mut fine = Partition::default();
        fine.refine(&Partition::whole(&right), &[0, 0, 0, 1, 1, MISSING, MISSING, 0], &right, &mut tallies);
        assert_eq!(Vec::from_iter(fine.clusters()), [[0, 1, 2]]);
        assert_eq!(fine.errors(&right, &mut tallies), 1);
    }
}
