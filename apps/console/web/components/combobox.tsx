import type { JSX } from 'preact';
import { useEffect, useId, useState } from 'preact/hooks';

const TYPING_PAUSE_MS = 80;

export interface Option {
  readonly value: string;
  readonly note?: string;
  /** Only the start of a value: picking it goes on suggesting. */
  readonly partial?: boolean;
}

export interface Suggestions {
  readonly options: readonly Option[];
  readonly truncated?: boolean;
}

export interface FieldProps {
  readonly label: string;
  readonly value: string;
  readonly placeholder?: string;
  readonly required?: boolean;
  readonly onChange: (value: string) => void;
}

interface ComboboxProps extends FieldProps {
  readonly suggest: (typed: string, signal: AbortSignal) => Suggestions | Promise<Suggestions>;
  readonly onPick?: (value: string) => void;
  readonly onLeave?: () => void;
}

/** A text field with suggestions, after the ARIA combobox pattern. Any text may be entered, suggested or not. */
export function Combobox(props: ComboboxProps): JSX.Element {
  const { label, value, placeholder, required, onChange, suggest, onPick, onLeave } = props;
  const id = useId();
  const [open, setOpen] = useState(false);
  const [active, setActive] = useState(-1);
  const [{ options, truncated }, setSuggestions] = useState<Suggestions>({ options: [] });
  const expanded = open && options.length > 0;

  useEffect(() => {
    if (!open) return setSuggestions({ options: [] });
    const controller = new AbortController();
    const refresh = async (): Promise<void> => {
      // Suggestions are only a help: if the server is in trouble, the question itself will say so.
      const found = await Promise.resolve(suggest(value, controller.signal)).catch(() => ({ options: [] }));
      if (controller.signal.aborted) return;
      setSuggestions(found);
      setActive(-1);
    };
    const timer = setTimeout(() => void refresh(), TYPING_PAUSE_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [open, value]);
  useEffect(() => void document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' }), [active]);

  const show = (shown: boolean): void => {
    setOpen(shown);
    setActive(-1);
  };
  const pick = ({ value, partial = false }: Option): void => {
    onChange(value);
    show(partial);
    if (!partial) onPick?.(value);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.isComposing) return;
    const chosen = expanded ? options[active] : undefined;
    if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
      event.preventDefault();
      if (!expanded) show(true);
      else if (event.key === 'ArrowDown') setActive((active + 1) % options.length);
      else setActive(active <= 0 ? options.length - 1 : active - 1);
    } else if (chosen && (event.key === 'Enter' || event.key === 'Tab')) {
      if (event.key === 'Enter' || chosen.partial) event.preventDefault();
      pick(chosen);
    } else if (event.key === 'Enter' || event.key === 'Escape') {
      // In a dialog, the first Escape closes only the list.
      if (expanded && event.key === 'Escape') event.preventDefault();
      show(false);
    }
  };

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class="combobox">
        <input
          {...{ id, value, placeholder, required, onKeyDown }}
          type="text"
          role="combobox"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          aria-autocomplete="list"
          aria-expanded={expanded}
          aria-controls={`${id}-options`}
          aria-activedescendant={expanded && active >= 0 ? `${id}-${active}` : undefined}
          onClick={() => show(true)}
          onInput={(event) => {
            const typed = event.currentTarget.value;
            // Copying often catches a space as well.
            onChange(event.inputType === 'insertFromPaste' ? typed.trim() : typed);
            show(true);
          }}
          onBlur={() => {
            show(false);
            onLeave?.();
          }}
        />
        {/* A press must not take the focus from the field, which would close the list before the click. */}
        <div class="suggestions" hidden={!expanded} onMouseDown={(event) => event.preventDefault()}>
          <ul id={`${id}-options`} role="listbox" tabIndex={-1} aria-label="Suggestions">
            {options.map((option, index) => (
              <li
                key={option.value}
                id={`${id}-${index}`}
                role="option"
                aria-selected={index === active}
                onClick={() => pick(option)}
              >
                <bdi>{option.value}</bdi> {option.note && <span class="note">{option.note}</span>}
              </li>
            ))}
          </ul>
          {truncated && <p class="note">There are more. Keep typing.</p>}
        </div>
      </div>
    </div>
  );
}
