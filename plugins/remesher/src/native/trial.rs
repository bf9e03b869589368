//! Trying a split or collapse: make it, relax the mesh around it, and undo it if it did not help.

use super::workspace::{Face, Vertex, Workspace};

/// The former state of what has changed during a trial.
#[derive(Default)]
pub struct Journal {
    /// The number of the trial under way, or 0.
    open: u32,
    trials: u32,
    faces: Vec<(usize, Face)>,
    vertices: Vec<(u32, Vertex)>,
    /// For each face and vertex that is older than the trial, the last trial that saved it.
    face_stamps: Vec<u32>,
    vertex_stamps: Vec<u32>,
}

/// The state of the faces that a trial touched.
#[derive(Clone, Copy, Default)]
pub struct Fit {
    pub energy: f64,
    pub longest: f64,
    pub worst_distortion: f64,
}

impl Fit {
    fn of<'a>(faces: impl Iterator<Item = &'a Face>) -> Self {
        faces.filter(|face| face.alive).fold(Self::default(), |fit, face| Self {
            energy: fit.energy + face.energy(),
            longest: fit.longest.max(face.longest_side()),
            worst_distortion: fit.worst_distortion.max(face.shape.distortion),
        })
    }
}

impl Workspace<'_> {
    pub fn face_mut(&mut self, index: usize) -> &mut Face {
        let Journal { open, faces, face_stamps, .. } = &mut self.journal;
        if *open != 0
            && face_stamps.get_mut(index).is_some_and(|stamp| std::mem::replace(stamp, *open) != *open)
        {
            faces.push((index, self.faces[index]));
        }
        &mut self.faces[index]
    }

    pub fn vertex_mut(&mut self, vertex: u32) -> &mut Vertex {
        let (Journal { open, vertices, vertex_stamps, .. }, index) = (&mut self.journal, vertex as usize);
        if *open != 0
            && vertex_stamps.get_mut(index).is_some_and(|stamp| std::mem::replace(stamp, *open) != *open)
        {
            vertices.push((vertex, self.vertices[index]));
        }
        &mut self.vertices[index]
    }

    /// Makes a change that returns the vertex at its centre, relaxes the mesh there, and keeps the
    /// result if `accept` approves of the fit before and after.
    pub fn attempt(
        &mut self,
        change: impl FnOnce(&mut Self) -> Option<u32>,
        accept: impl Fn(Fit, Fit) -> bool,
    ) -> Option<u32> {
        let (faces, vertices, count) = (self.faces.len(), self.vertices.len(), self.count);
        let journal = &mut self.journal;
        journal.trials += 1;
        journal.open = journal.trials;
        journal.face_stamps.resize(faces, 0);
        journal.vertex_stamps.resize(vertices, 0);

        let centre = change(self).filter(|&centre| {
            (0..2).any(|_| {
                self.relax_around(centre);
                let saved = &self.journal.faces;
                let now = saved.iter().map(|&(index, _)| &self.faces[index]).chain(&self.faces[faces..]);
                accept(Fit::of(saved.iter().map(|(_, face)| face)), Fit::of(now))
            })
        });
        if centre.is_none() {
            self.journal.faces.iter().for_each(|&(index, face)| self.faces[index] = face);
            self.journal.vertices.iter().for_each(|&(index, vertex)| self.vertices[index as usize] = vertex);
            self.faces.truncate(faces);
            self.vertices.truncate(vertices);
            self.count = count;
        }
        self.journal.open = 0;
        self.journal.faces.clear();
        self.journal.vertices.clear();
        centre
    }

    fn relax_around(&mut self, centre: u32) {
        let mut star = Vec::with_capacity(8);
        self.smooth(centre, &mut star);
        self.swap_around(centre, true);
        for neighbour in self.neighbours(centre).collect::<Vec<_>>() {
            self.smooth(neighbour, &mut star);
        }
        self.smooth(centre, &mut star);
    }

    /// The vertices that share an edge with a vertex.
    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        self.star(vertex).flat_map(|edge| {
            let last = self.side(edge.previous()).twin.is_none().then(|| self.apex(edge));
            std::iter::once(self.end(edge)).chain(last)
        })
    }
}
