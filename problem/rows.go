package problem

// Rows is a labelled data set in compressed sparse row form: row r has the
// features Value[Start[r]:Start[r+1]], in the ascending columns
// Index[Start[r]:Start[r+1]]. The labels of a classification are −1 and +1.
type Rows struct {
	Dim    int
	Start  []int
	Index  []int32
	Value  []float64
	Labels []float64
}
