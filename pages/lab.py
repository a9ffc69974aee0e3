"""The teaching lab. It needs no data, and leaves the analysis in progress alone."""

from bjapp import frame, show
from bjapp.sections import lab, lab_exercises, lab_explorer

with frame.open_bare_page("lab"):
    settings = lab.settings()
    lab.rooms(settings)
lab.link_note()

rooms = {
    "explorer": lab_explorer.room,
    "mystery": lab_exercises.mystery,
    "printed": lab_exercises.printed,
}
with show.explained():
    rooms[settings.room](settings)
