package model

func (b *builder) fromRun(_ runKeys, key string) (*Block, error) {
	return nil, b.file.Errorf(key, "runs cannot be read yet; give mtbf_h")
}
