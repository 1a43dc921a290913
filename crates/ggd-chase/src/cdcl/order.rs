//! The order of decisions: the variable that took part in the most recent conflicts goes first (VSIDS).

use super::Variable;

/// How much more each conflict counts than the one before.
const GROWTH: f64 = 1.0 / 0.95;
/// Activities are scaled down here, before they overflow.
const CEILING: f64 = 1e100;
/// The activity that an urgent variable starts with. Any conflict outweighs it.
const HEAD_START: f64 = 1e-9;

/// A binary heap that knows where each variable stands. Ties go to the older variable.
#[derive(Debug)]
pub(super) struct Order {
    heap: Vec<Variable>,
    positions: Vec<Option<u32>>,
    activity: Vec<f64>,
    increment: f64,
}

impl Default for Order {
    fn default() -> Self {
        Self { heap: Vec::new(), positions: vec![None], activity: vec![0.0], increment: 1.0 }
    }
}

impl Order {
    /// Makes room for one more variable. Until there are conflicts, the `urgent` ones go first.
    pub(super) fn add_variable(&mut self, urgent: bool) {
        self.positions.push(None);
        self.activity.push(if urgent { HEAD_START } else { 0.0 });
    }

    #[inline]
    pub(super) fn insert(&mut self, variable: Variable) {
        if self.positions[variable].is_none() {
            self.heap.push(variable);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub(super) fn first(&self) -> Option<Variable> {
        self.heap.first().copied()
    }

    pub(super) fn remove_first(&mut self) {
        let first = self.heap.swap_remove(0);
        self.positions[first] = None;
        if !self.heap.is_empty() {
            self.sift_down(0);
        }
    }

    pub(super) fn bump(&mut self, variable: Variable) {
        self.activity[variable] += self.increment;
        if let Some(position) = self.positions[variable] {
            self.sift_up(position as usize);
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment *= GROWTH;
        if self.increment > CEILING {
            self.activity.iter_mut().for_each(|activity| *activity /= CEILING);
            self.increment /= CEILING;
        }
    }

    #[inline]
    fn precedes(&self, a: Variable, b: Variable) -> bool {
        self.activity[a] > self.activity[b] || (self.activity[a] == self.activity[b] && a < b)
    }

    #[inline]
    fn place(&mut self, variable: Variable, position: usize) {
        self.heap[position] = variable;
        self.positions[variable] = Some(position as u32);
    }

    fn sift_up(&mut self, mut position: usize) {
        let variable = self.heap[position];
        while position > 0 && self.precedes(variable, self.heap[(position - 1) / 2]) {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(variable, position);
    }

    fn sift_down(&mut self, mut position: usize) {
        let variable = self.heap[position];
        loop {
            let mut child = 2 * position + 1;
            if child + 1 < self.heap.len() && self.precedes(self.heap[child + 1], self.heap[child]) {
                child += 1;
            }
            if child >= self.heap.len() || !self.precedes(self.heap[child], variable) {
                return self.place(variable, position);
            }
            self.place(self.heap[child], position);
            position = child;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recent_conflicts_go_first_then_urgent_then_old_variables() {
        let mut order = Order::default();
        for number in 1..=5 {
            order.add_variable(number == 4);
            order.insert(Variable(number));
        }
        for number in [3, 5] {
            order.bump(Variable(number));
            order.decay();
        }
        let all: Vec<u32> =
            std::iter::from_fn(|| order.first().inspect(|_| order.remove_first())).map(|v| v.0).collect();
        assert_eq!(all, [5, 3, 4, 1, 2]);
    }
}
