//! A list of indices for each vertex, in one array.

use hpdpg_mesh::Topology;

pub struct Adjacency {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Adjacency {
    /// Groups `(vertex, item)` pairs by vertex.
    pub fn new(vertices: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut starts = vec![0; vertices + 1];
        pairs.clone().for_each(|(vertex, _)| starts[vertex] += 1);
        (0..vertices).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let mut items = vec![0; starts[vertices] as usize];
        for (vertex, item) in pairs {
            starts[vertex] -= 1;
            items[starts[vertex] as usize] = item as u32;
        }
        Self { starts, items }
    }

    /// The vertices that share an edge with each vertex.
    pub fn neighbours(vertices: usize, topology: &Topology) -> Self {
        let ends = topology.edges.iter().map(|edge| edge.vertices);
        Self::new(vertices, ends.flat_map(|[a, b]| [(a, b), (b, a)]))
    }

    pub fn of(&self, vertex: usize) -> &[u32] {
        &self.items[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }
}
