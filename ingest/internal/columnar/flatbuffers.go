package columnar

import flatbuffers "github.com/google/flatbuffers/go"

// A flatTable is a record in FlatBuffers, the encoding of Arrow's metadata. Its values
// lie in numbered slots. The methods panic if an offset points outside the data.
type flatTable struct{ table flatbuffers.Table }

// rootTable returns the outermost table of some data.
func rootTable(data []byte) flatTable {
	return flatTable{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}}
}

// slotEntry returns where a table's index lists a slot: after 4 bytes of sizes, in 2 bytes each.
func slotEntry(slot int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*slot) }

// slotOffset returns where in the table a slot's value lies, or 0 if it has none.
func (t flatTable) slotOffset(slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.table.Offset(slotEntry(slot)))
}

func (t flatTable) byteAt(slot int) byte { return t.table.GetByteSlot(slotEntry(slot), 0) }

func (t flatTable) int64At(slot int) int64 { return t.table.GetInt64Slot(slotEntry(slot), 0) }

// child returns the table in a slot.
func (t flatTable) child(slot int) flatTable { return t.follow(t.table.Pos + t.slotOffset(slot)) }

// vector returns where in the data the list in a slot starts, and its number of elements.
func (t flatTable) vector(slot int) (start, length int) {
	offset := t.slotOffset(slot)
	if offset == 0 {
		return 0, 0
	}
	return int(t.table.Vector(offset)), t.table.VectorLen(offset)
}

// element returns the i-th table of the list that begins at start.
func (t flatTable) element(start, i int) flatTable {
	return t.follow(flatbuffers.UOffsetT(start + flatbuffers.SizeUOffsetT*i))
}

// follow returns the table that the reference at an offset points to.
func (t flatTable) follow(offset flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.table.Bytes, Pos: t.table.Indirect(offset)}}
}
